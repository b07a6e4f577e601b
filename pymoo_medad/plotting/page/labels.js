// Labels that keep out of each other's way.

const LABEL_HEIGHT = 16;
const SIDES = [[1, -1], [0, -1], [1, 0], [-1, 0], [0, 1], [-1, -1], [1, 1], [-1, 1]];
const ruler = Object.assign(element("canvas").getContext("2d"), { font: "12px sans-serif" });

const boxAround = ({ x, y }, width, height = width) => ({ x, y, width, height });

const overlap = (a, b) =>
  2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;

const holds = (frame, box) =>
  2 * Math.abs(frame.x - box.x) + box.width <= frame.width &&
  2 * Math.abs(frame.y - box.y) + box.height <= frame.height;

// A free box for a text beside a point, at the least of the gaps. It joins those that are taken.
function takeBox(text, point, gaps, frame, taken) {
  const width = ruler.measureText(text).width + 2;
  const beside = (gap) => ([across, down]) => {
    const x = point.x + across * (gap + width / 2);
    const y = point.y + down * (gap + LABEL_HEIGHT / 2);
    return boxAround({ x, y }, width, LABEL_HEIGHT);
  };
  const isFree = (box) => holds(frame, box) && !taken.some((other) => overlap(box, other));
  const box = gaps.flatMap((gap) => SIDES.map(beside(gap))).find(isFree);
  if (box) taken.push(box);
  return box;
}

const labelIn = ({ x, y }, text, looks = "") => shape("text", { class: `label ${looks}`, x, y }, text);
