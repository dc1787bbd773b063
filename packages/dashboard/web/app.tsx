import { type JSX, render } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { keyEvents } from './api/key.js';
import { Dashboard } from './components/dashboard.js';
import { KeyPrompt } from './components/key-prompt.js';
import './app.css';

function App(): JSX.Element {
  const [locked, setLocked] = useState(false);
  useLayoutEffect(() => keyEvents.addEventListener('refused', () => setLocked(true)), []);
  return locked ? <KeyPrompt onAccepted={() => setLocked(false)} /> : <Dashboard />;
}

render(<App />, document.getElementById('app')!);
