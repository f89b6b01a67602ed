// Finds how far along its route the truck is, from positions that are some metres off, on a line that runs over itself.
//
// The route is cut into marks a few metres apart. Each has two costs: of the likeliest way that the truck is at it now,
// and of the likeliest way that it left the route there. A new position is explained by driving on about as far as the
// truck has moved, by being off the route, or by joining it again. To skip a part costs by its length, so another pass
// of the same street is believed only once the truck has kept to it for long.
const MARK_M = 5, NOISE_M = 13, REACH_M = 55, LEAST_MOVE_M = 20, OFF_ROUTE_M = 45, BACK_M = 15;
const COST = { misfitM: 0.09, offM: 0.17, leave: 5, join: 5, skipM: 0.06, mostSkip: 70 };

// `line` is x, y, x, y… in metres. The truck is thought to be `startM` along it.
function routeFollower(line, startM) {
  const xs = [], ys = [];
  for (let at = 2, left = 0; at < line.length; at += 2) {
    const [fromX, fromY, toX, toY] = line.slice(at - 2, at + 2), length = Math.hypot(toX - fromX, toY - fromY);
    for (; left < length; left += MARK_M) {
      xs.push(fromX + (toX - fromX) * left / length);
      ys.push(fromY + (toY - fromY) * left / length);
    }
    left -= length;
  }
  xs.push(line.at(-2));
  ys.push(line.at(-1));
  let shown = Math.min(Math.round(startM / MARK_M), xs.length - 1), last = null, isOff = false;
  let on = new Map([[shown, 0]]);
  const off = new Float64Array(xs.length).fill(Infinity);
  off[shown] = 0;

  function step(x, y, movedM) {
    const near = new Map(), back = BACK_M / MARK_M;
    let joining = Infinity;
    const anywhere = off.reduce((least, cost) => Math.min(least, cost)) + COST.mostSkip;
    for (let mark = -back; mark < xs.length; mark++) {
      joining = Math.min(joining + COST.skipM * MARK_M, off[mark + back] ?? Infinity, anywhere);
      const gapM = mark < 0 || Math.abs(xs[mark] - x) > REACH_M ? Infinity : Math.hypot(xs[mark] - x, ys[mark] - y);
      if (gapM > REACH_M) continue;
      let best = joining + COST.join;
      on.forEach((cost, from) => {
        if (mark >= from - back) best = Math.min(best, cost + COST.misfitM * Math.abs((mark - from) * MARK_M - movedM));
      });
      near.set(mark, best + (gapM / NOISE_M) ** 2 / 2);
    }
    on.forEach((cost, mark) => { off[mark] = Math.min(off[mark], cost + COST.leave); });
    for (let mark = 0; mark < off.length; mark++) off[mark] += COST.offM * Math.max(movedM, LEAST_MOVE_M);
    on = near;
  }

  // Returns `alongM` and `isOff` after a further position.
  return (x, y) => {
    const movedM = last ? Math.hypot(x - last[0], y - last[1]) : 0;
    if (!last || movedM >= LEAST_MOVE_M) {
      last = [x, y];
      step(x, y, movedM);
      let best = -1, least = off.reduce((lowest, cost) => Math.min(lowest, cost));
      on.forEach((cost, mark) => { if (cost < least) [best, least] = [mark, cost]; });
      if (best >= 0) shown = best;
      isOff = best < 0 && (isOff || Math.hypot(xs[shown] - x, ys[shown] - y) > OFF_ROUTE_M);
    }
    return { alongM: shown * MARK_M, isOff };
  };
}
