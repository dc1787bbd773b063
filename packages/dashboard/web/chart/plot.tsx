import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import type { Span } from '../model/view.js';
import type { Design } from './designs.js';

const DARK = matchMedia('(prefers-color-scheme: dark)');

interface Props {
  class: string;
  design: Design;
  data: uPlot.AlignedData;
  span: Span;
  /** The value at the top edge. */
  top: number;
}

/** A uPlot chart that fills its box and follows the colour scheme. */
export function Plot({ class: name, design, data, span, top }: Props): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | null>(null);
  const [dark, setDark] = useState(DARK.matches);

  useEffect(() => {
    const follow = (): void => setDark(DARK.matches);
    DARK.addEventListener('change', follow);
    return () => DARK.removeEventListener('change', follow);
  }, []);

  useLayoutEffect(() => {
    const element = box.current!;
    const style = getComputedStyle(element);
    const size = (): { width: number; height: number } => ({
      width: element.clientWidth,
      height: element.clientHeight,
    });
    const chart = new uPlot(
      { ...design((token) => style.getPropertyValue(`--${token}`)), ...size() },
      data,
      element,
    );
    const resizing = new ResizeObserver(() => chart.setSize(size()));
    resizing.observe(element);
    plot.current = chart;
    return () => {
      resizing.disconnect();
      chart.destroy();
    };
  }, [dark]);

  useLayoutEffect(() => {
    const chart = plot.current!;
    chart.batch(() => {
      chart.setData(data, false);
      chart.setScale('x', { min: span.from, max: span.to });
      chart.setScale('y', { min: 0, max: top });
    });
  }, [dark, data]);

  return <div class={`plot ${name}`} ref={box} />;
}
