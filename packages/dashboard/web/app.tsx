import { render } from 'preact';
import './app.css';

render(<h1>Undertone</h1>, document.getElementById('app')!);
