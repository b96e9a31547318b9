/** Filled contours on a grid that need not be rectangular. */
export interface GridPoint {
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

export type Grid = readonly (readonly GridPoint[])[];

/** A corner of an outline. It is `onLevel` where the outline is an iso-line, and not the edge of the grid. */
export interface Corner {
  readonly id: string;
  readonly x: number;
  readonly y: number;
  readonly onLevel?: boolean;
}

type Vertex = Corner & GridPoint;
export type Triangle = readonly Vertex[];

const missing: GridPoint = { x: Number.NaN, y: Number.NaN, z: Number.NaN };
/** A grid is refined to about this many cells a side. */
const fineCells = 42;

export const isMeasured = ({ x, y, z }: GridPoint): boolean => Number.isFinite(x + y + z);
export const distance = (a: Pick<Corner, 'x' | 'y'>, b: Pick<Corner, 'x' | 'y'>): number =>
  Math.hypot(b.x - a.x, b.y - a.y);

/** Adds points between those of a line, by a monotone cubic: it is smooth, and invents no peak that was not measured. */
function refineLine(line: readonly GridPoint[]): GridPoint[] {
  const parts = Math.max(1, Math.floor(fineCells / (line.length - 1)));
  const at = (index: number): GridPoint => line[index] ?? missing;
  const secant = (index: number): number => (at(index + 1).z - at(index).z) / distance(at(index), at(index + 1));
  const slope = (index: number): number => {
    const before = secant(index - 1);
    const after = secant(index);
    if (!Number.isFinite(before + after)) return Number.NaN;
    return before * after > 0 ? (2 * before * after) / (before + after) : 0;
  };
  return line.flatMap((from, index) => {
    const to = line[index + 1];
    if (!to) return [from];
    const rise = to.z - from.z;
    const [first = 0, second = 0] = [index, index + 1].map((end) => slope(end) * distance(from, to));
    // An end with no neighbour gets the slope that leaves it straight.
    const tangent = (own: number, other: number): number =>
      Number.isFinite(own) ? own : Number.isFinite(other) ? (3 * rise - other) / 2 : rise;
    const between = (t: number): GridPoint => ({
      x: from.x + t * (to.x - from.x),
      y: from.y + t * (to.y - from.y),
      z:
        from.z +
        t * rise +
        t * (1 - t) * ((1 - t) * (tangent(first, second) - rise) - t * (tangent(second, first) - rise)),
    });
    return Array.from({ length: parts }, (_, part) => (part === 0 ? from : between(part / parts)));
  });
}

function transpose(grid: Grid): Grid {
  const columns = Math.max(0, ...grid.map((row) => row.length));
  return Array.from({ length: columns }, (_, column) => grid.map((row) => row[column] ?? missing));
}

const signedArea = (corners: readonly Corner[]): number =>
  corners.reduce((sum, { x, y }, index) => {
    const next = corners[(index + 1) % corners.length] ?? missing;
    return sum + (x * next.y - next.x * y) / 2;
  }, 0);

/** The cells whose corners were all measured, refined and cut into triangles. Those that are folded over are left out. */
export function triangulate(grid: Grid): Triangle[] {
  const whole = grid.map((row) => row.map((point) => (isMeasured(point) ? point : missing)));
  const fine = transpose(transpose(whole).map(refineLine)).map(refineLine);
  const vertices = fine.map((row, r) => row.map((point, c): Vertex => ({ ...point, id: `${r},${c}` })));
  const triangles = vertices.flatMap((row, r) =>
    row.flatMap((a, column): Triangle[] => {
      const b = row[column + 1];
      const c = vertices[r + 1]?.[column + 1];
      const d = vertices[r + 1]?.[column];
      if (!b || !c || !d || ![a, b, c, d].every(isMeasured)) return [];
      return [
        [a, b, c],
        [a, c, d],
      ];
    }),
  );
  const sense = Math.sign(triangles.reduce((sum, triangle) => sum + signedArea(triangle), 0));
  return triangles.filter((triangle) => signedArea(triangle) * sense > 1e-6);
}

/** The part of a triangle that is at or above `level`. */
function clip(triangle: Triangle, level: number): Corner[] {
  return triangle.flatMap((from, index): Corner[] => {
    const to = triangle[(index + 1) % 3] ?? from;
    const kept = from.z >= level ? [from] : [];
    if (from.z >= level === to.z >= level) return kept;
    const t = (level - from.z) / (to.z - from.z);
    const id = [from.id, to.id].sort().join('-');
    return [...kept, { id, x: from.x + t * (to.x - from.x), y: from.y + t * (to.y - from.y), onLevel: true }];
  });
}

/** The closed outlines of all that is at or above `level`. An edge that two pieces share is inside, and cancels out. */
export function outlines(triangles: readonly Triangle[], level: number): Corner[][] {
  const edges = new Map<string, Map<string, Corner>>();
  for (const piece of triangles.map((triangle) => clip(triangle, level))) {
    for (const [index, from] of piece.entries()) {
      const to = piece[(index + 1) % piece.length] ?? from;
      if (!edges.get(to.id)?.delete(from.id)) edges.set(from.id, (edges.get(from.id) ?? new Map()).set(to.id, to));
    }
  }
  const follow = (id: string): Corner | undefined => {
    const [next] = edges.get(id)?.values() ?? [];
    if (next) edges.get(id)?.delete(next.id);
    return next;
  };
  return [...edges.keys()].flatMap((start) => {
    const loop: Corner[] = [];
    for (let corner = follow(start); corner; corner = follow(corner.id)) loop.push(corner);
    return loop.length > 0 ? [loop] : [];
  });
}
