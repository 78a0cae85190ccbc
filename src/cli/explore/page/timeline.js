// The timeline: a lane for each kind of event, on a canvas, since a run may have very many.

class Timeline {
  static LANES = [
    ['compilation', 'compiled'], ['entry', 'loop entered'], ['deoptimisation', 'deoptimised'],
    ['invalidation', 'thrown away'], ['collection', 'collected'],
  ];
  static LANE = 14;
  static AXIS = 18;
  static LEFT = 92;
  /** A pointer this near a mark, in pixels, is on it. */
  static REACH = 5;

  constructor() {
    this.canvas = document.querySelector('canvas');
    this.canvas.style.height = `${Timeline.AXIS + Timeline.LANES.length * Timeline.LANE + 4}px`;
    this.marks = Map.groupBy([
      ...events.flatMap(event => event.times.map(start => {
        const end = start + (event.kind === 'compilation' ? event.compilation.duration : 0);
        return {lane: event.kind === 'retirement' ? 'invalidation' : event.kind, start, end, event};
      })),
      ...collections.map(collection => (
        {lane: 'collection', start: collection.started, end: collection.ended, collection}
      )),
    ], mark => mark.lane);
    Object.assign(this.canvas, {
      onpointerdown: ({offsetX, pointerId}) => {
        this.drag = [offsetX, offsetX];
        this.canvas.setPointerCapture(pointerId);
      },
      onpointermove: pointer => this.move(pointer),
      onpointerup: pointer => this.release(pointer),
      onpointercancel: () => this.drag = null,
      onpointerleave: () => $('tooltip').hidden = true,
      ondblclick: () => this.zoom(),
    });
    $('whole-run').onclick = () => this.zoom();
    new ResizeObserver(() => this.draw()).observe(this.canvas);
    matchMedia('(prefers-color-scheme: dark)').onchange = () => this.draw();
    this.zoom();
  }

  zoom(range) {
    [this.from, this.to] = range ?? [0, Math.max(data.duration, 1)];
    $('whole-run').hidden = !range;
    this.draw();
  }

  x(time) {
    return Timeline.LEFT + (time - this.from) / (this.to - this.from) * this.plotWidth;
  }

  timeAt(x) {
    const share = Math.min(Math.max((x - Timeline.LEFT) / this.plotWidth, 0), 1);
    return this.from + share * (this.to - this.from);
  }

  markAt({offsetX, offsetY}) {
    const [lane] = Timeline.LANES[Math.floor((offsetY - Timeline.AXIS) / Timeline.LANE)] ?? [];
    let [nearest, least] = [null, Timeline.REACH];
    for (const mark of offsetX < Timeline.LEFT - least ? [] : this.marks.get(lane) ?? []) {
      const distance = Math.max(this.x(mark.start) - offsetX, offsetX - this.x(mark.end), 0);
      if (distance < least) [nearest, least] = [mark, distance];
    }
    return nearest;
  }

  move(pointer) {
    const mark = !this.drag && this.markAt(pointer), tooltip = $('tooltip');
    tooltip.hidden = !mark;
    this.canvas.style.cursor = mark?.event ? 'pointer' : '';
    if (this.drag) {
      this.drag[1] = pointer.offsetX;
      this.draw();
    } else if (mark) {
      const words = mark.event ? summarise(mark.event) : [describeCollection(mark.collection)];
      fill(tooltip, [piece('faint', `${formatTime(mark.start)}  `), ...words]);
      const rightmost = this.canvas.clientWidth - tooltip.offsetWidth - 4;
      tooltip.style.left = `${Math.max(Math.min(pointer.offsetX + 10, rightmost), 0)}px`;
      tooltip.style.top = `${pointer.offsetY + 14}px`;
    }
  }

  release(pointer) {
    if (!this.drag) return;
    const [left, right] = this.drag.sort((a, b) => a - b), event = this.markAt(pointer)?.event;
    const range = [this.timeAt(left), this.timeAt(right)];
    this.drag = null;
    if (right - left <= Timeline.REACH) event && showEvent(event);
    else if (range[1] - range[0] >= 1) this.zoom(range);
    this.draw();
  }

  /** The theme's colour of this name, as a canvas takes it. */
  colour(name) {
    this.canvas.style.color = `var(--${name})`;
    return getComputedStyle(this.canvas).color;
  }

  draw() {
    const {canvas} = this, {clientWidth: width, clientHeight: height} = canvas;
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    this.plotWidth = Math.max(width - Timeline.LEFT - 12, 1);
    const pen = canvas.getContext('2d');
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, {font: '11px system-ui, sans-serif', textBaseline: 'middle'});
    this.drawAxis(pen, height);
    Timeline.LANES.forEach(([lane, title], index) => {
      const top = Timeline.AXIS + index * Timeline.LANE;
      Object.assign(pen, {fillStyle: this.colour(lane), globalAlpha: 1});
      pen.fillText(title, 10, top + Timeline.LANE / 2);
      this.drawLane(pen, this.marks.get(lane) ?? [], top);
    });
    if (this.drag) {
      Object.assign(pen, {fillStyle: this.colour('accent'), globalAlpha: 0.15});
      pen.fillRect(this.drag[0], 0, this.drag[1] - this.drag[0], height);
    }
  }

  drawAxis(pen, height) {
    const least = (this.to - this.from) * 90 / this.plotWidth;
    const power = 10 ** Math.floor(Math.log10(least));
    const step = Math.max([1, 2, 5, 10].map(it => it * power).find(it => it >= least), 1);
    const [rule, faint] = [this.colour('rule'), this.colour('faint')];
    for (let time = Math.ceil(this.from / step) * step; time <= this.to; time += step) {
      const x = Math.round(this.x(time));
      pen.fillStyle = rule;
      pen.fillRect(x, 3, 1, height);
      pen.fillStyle = faint;
      pen.fillText(step < 1e5 ? `${time / 1e3} ms` : `${time / 1e6} s`, x + 4, Timeline.AXIS / 2);
    }
  }

  /** The marks of the procedure that is shown are tall, and the chosen event's have a frame. */
  drawLane(pen, marks, top) {
    pen.strokeStyle = this.colour('ink');
    for (const {start, end, event, collection} of marks) {
      if (end < this.from || start > this.to) continue;
      const left = this.x(Math.max(start, this.from));
      const width = Math.max(this.x(Math.min(end, this.to)) - left, event ? 3 : 1);
      const isTall = collection?.major ?? event.compilation.clause === shown.compilation?.clause;
      const inset = isTall ? 1 : 4;
      pen.globalAlpha = isTall ? 1 : 0.5;
      pen.fillRect(left, top + inset, width, Timeline.LANE - 2 * inset);
      if (event && event === shown.event) pen.strokeRect(left - 1, top, width + 2, Timeline.LANE);
    }
  }
}
