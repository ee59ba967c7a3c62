import type { PlotOptions } from '@observablehq/plot';
import { alertOf, fill, h } from '../kit/dom.js';

export type Plot = typeof import('./plot.js');
type Drawing = (plot: Plot, width: number) => PlotOptions;

/** The pause between two drawings, which would otherwise take processor time from the engine. */
const REST_MS = 350;

/** A plot that fills its element's width, and follows its data. */
export class Chart {
  readonly element: HTMLElement;
  private drawing: Drawing | undefined;
  private isWaiting = false;
  private restUntil = 0;
  private width = 0;
  private readonly height: number;

  constructor(label: string, height: number) {
    this.height = height;
    this.element = h('div', {
      class: 'chart',
      role: 'img',
      'aria-label': label,
      style: `min-height: ${height}px`,
    });
    new ResizeObserver(([{ contentRect }]) => {
      if (contentRect.width === this.width) return;
      this.width = contentRect.width;
      this.schedule();
    }).observe(this.element);
  }

  show(drawing: Drawing): void {
    this.drawing = drawing;
    this.schedule();
  }

  private schedule(): void {
    if (this.isWaiting) return;
    this.isWaiting = true;
    const draw = (plot: Plot): void => {
      this.isWaiting = false;
      const { width, height, drawing } = this;
      if (drawing === undefined || width === 0) return;
      fill(
        this.element,
        plot.plot({
          width,
          height,
          style: { fontSize: '11px', fontFamily: 'inherit' },
          ...drawing(plot, width),
        }),
      );
      this.restUntil = performance.now() + REST_MS;
    };
    import('./plot.js').then(
      (plot) => setTimeout(draw, this.restUntil - performance.now(), plot),
      (error) => fill(this.element, alertOf(error)),
    );
  }
}
