// The constraint graph: tighter edges are darker and shorter, and clusters are outlined.
import { type SimulationNodeDatum, forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';
import { polygonHull } from 'd3-polygon';

import type { Layer, Mark } from './canvas';
import type { Graph } from '../../types';
import { reveal } from './host';

type Point = [number, number];

const GRID_STEP = 46;

/** By name, so that an edit moves the picture as little as it can. */
const lastPositions = new Map<string, Point>();

function radius(size: number): number {
  return 4 + 1.6 * Math.sqrt(size - 1);
}

/** The cells of each matrix keep their rows and columns, and the matrices stand side by side. */
function gridPositions(graph: Graph): (Point | undefined)[] {
  let [array, left, right] = ['', 0, -2];
  return graph.nodes.map(({ place }) => {
    const [, name, row, column] = /^([^[]+)\[(\d+)\]\[(\d+)\]$/.exec(place.label) ?? [];
    if (name === undefined || graph.unit !== 'variables') {
      return undefined;
    }
    if (name !== array) {
      [array, left] = [name, right + 2];
    }
    right = Math.max(right, left + Number(column));
    return [GRID_STEP * (left + Number(column)), GRID_STEP * Number(row)];
  });
}

function layOut(graph: Graph): Point[] {
  const fixed = gridPositions(graph);
  const bodies = graph.nodes.map((node, index): SimulationNodeDatum & { size: number } => {
    const [x, y] = lastPositions.get(node.place.label) ?? [];
    const [fx, fy] = fixed[index] ?? [];
    return { x, y, fx, fy, size: node.size };
  });
  const isKnown = bodies.filter((body) => body.x !== undefined).length > 0.9 * bodies.length;
  const degrees = bodies.map(() => 0);
  graph.edges.forEach(([a, b]) => [a, b].forEach((end) => (degrees[end] = (degrees[end] ?? 0) + 1)));
  const clusterOf = new Map(graph.clusters.flatMap((cluster, index) => cluster.nodes.map((node) => [node, index])));
  const links = graph.edges.map(([source, target, tightness]) => {
    const isInside = clusterOf.has(source) && clusterOf.get(source) === clusterOf.get(target);
    const pull = (isInside ? 2 : 0.15 + tightness) / Math.min(degrees[source] ?? 1, degrees[target] ?? 1);
    return { source, target, pull: Math.min(1, pull), length: isInside ? 42 : 80 - 40 * tightness };
  });
  forceSimulation(bodies)
    .force('links', forceLink(links).strength((link) => link.pull).distance((link) => link.length))
    .force('charge', forceManyBody().strength(-140).theta(1.1))
    .force('room', forceCollide<{ size: number } & SimulationNodeDatum>((body) => radius(body.size) + 9))
    .force('x', forceX().strength(0.035))
    .force('y', forceY().strength(0.05))
    .alpha(isKnown ? 0.03 : 1)
    .stop()
    .tick(isKnown ? 20 : 220);
  const points = bodies.map((body): Point => [body.x ?? 0, body.y ?? 0]);
  graph.nodes.forEach((node, index) => lastPositions.set(node.place.label, points[index] ?? [0, 0]));
  return points;
}

export function drawGraph(layer: Layer, graph: Graph): Mark[] {
  const points = layOut(graph);
  const at = (node: number): Point => points[node] ?? [0, 0];
  const tightest = Math.max(0.01, ...graph.clusters.map((cluster) => cluster.tightness));
  for (const cluster of graph.clusters) {
    const outline = polygonHull(cluster.nodes.map(at)) ?? cluster.nodes.map(at);
    const figures = `density ${cluster.density.toFixed(2)}, pairwise tightness ${cluster.tightness.toFixed(2)}`;
    const path = layer.append('path').attr('class', cluster.hard ? 'cluster hard' : 'cluster').attr('d', `M${outline.join('L')}Z`);
    path.attr('opacity', cluster.hard ? 0.45 : 0.06 + 0.2 * (cluster.tightness / tightest));
    path.append('title').text(`${cluster.hard ? 'Hard' : 'Dense'} cluster of ${cluster.nodes.length}: ${figures}`);
  }
  // Thousands of edges would merge into a blot.
  const fading = Math.min(1, Math.sqrt(600 / graph.edges.length));
  for (const [a, b, tightness, isConflict] of graph.edges) {
    const edge = layer.append('path').attr('class', isConflict ? 'edge conflict' : 'edge').attr('d', `M${at(a)}L${at(b)}`);
    edge.attr('stroke-opacity', isConflict ? 1 : fading * (0.1 + 0.85 * tightness));
  }
  return graph.nodes.map((node, index) => {
    const [x, y] = at(index);
    const group = layer.append('g').attr('class', 'node').classed('conflict', node.conflict).classed('hard', node.hard);
    group.attr('transform', `translate(${x},${y})`).on('click', () => reveal(node.place));
    group.append('circle').attr('r', radius(node.size));
    group.append('text').attr('y', -radius(node.size) - 3).text(node.size > 1 ? node.size : node.place.label);
    group.append('title').text(`${node.place.label} (line ${node.place.line})`);
    return { x, y, names: node.members ?? node.place.label, element: group.node() as SVGGElement };
  });
}
