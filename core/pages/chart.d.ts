// The parts of Chart.js that the pages use.
interface ChartScale {
  width: number;
  height: number;
}
interface ChartArea {
  left: number;
  right: number;
  top: number;
  bottom: number;
}
declare class Chart {
  static defaults: { animation: boolean; color: string; font: { family: string; size: number } };
  constructor(canvas: HTMLCanvasElement, configuration: object);
  canvas: HTMLCanvasElement;
  ctx: CanvasRenderingContext2D;
  chartArea: ChartArea;
  height: number;
  options: { scales: Record<string, { min: number; max: number; title: { text: string } }> };
  destroy(): void;
  update(): void;
}
