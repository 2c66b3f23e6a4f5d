/** A microsecond. */
const SHORTEST_VIEW = 0.001;

export const GUTTER = 220;
const MARGIN = 12;

/** Which stretch of the trace is in view, and where on the canvas. */
export class Viewport {
  start = 0;
  end = 0;
  /** Of the canvas, in CSS pixels. */
  width = 0;
  private readonly last: number;

  constructor(
    private readonly first: number,
    last: number,
  ) {
    this.last = Math.max(last, first + SHORTEST_VIEW);
    this.show(first, last);
  }

  get right(): number {
    return Math.max(GUTTER + 1, this.width - MARGIN);
  }

  get msPerPixel(): number {
    return (this.end - this.start) / (this.right - GUTTER);
  }

  xOf(time: number): number {
    return GUTTER + (time - this.start) / this.msPerPixel;
  }

  timeAt(x: number): number {
    return this.start + (x - GUTTER) * this.msPerPixel;
  }

  /** Stays within the trace, and wide enough that its times can be told apart. */
  show(start: number, end: number): void {
    const length = Math.min(Math.max(end - start, SHORTEST_VIEW, this.last * 1e-12), this.last - this.first);
    this.start = Math.max(this.first, Math.min(start, this.last - length));
    this.end = this.start + length;
  }

  zoom(factor: number, about = (this.start + this.end) / 2): void {
    const bounded = Math.min(factor, (this.end - this.start) / SHORTEST_VIEW);
    this.show(about - (about - this.start) / bounded, about + (this.end - about) / bounded);
  }

  pan(pixels: number): void {
    const shift = pixels * this.msPerPixel;
    this.show(this.start + shift, this.end + shift);
  }
}
