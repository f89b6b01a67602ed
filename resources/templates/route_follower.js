// Finds how far along its route the truck is, from positions that are some metres off, on a line that runs over itself.
//
// The route is cut into marks a few metres apart. Each has two costs: of the likeliest way that the truck is at it now,
// and of the likeliest way that it left the route there. A new position is explained by driving on about as far as the
// truck has moved, by being off the route, or by joining it again. A detour may leave out as much as its own length. To
// skip more costs by the metre, so another pass of the same street is believed only once the truck has kept to it for long.
const MARK_M = 5, NOISE_M = 9, REACH_M = 55, LEAST_MOVE_M = 10, OFF_ROUTE_M = 45, BACK_M = 15, MEAN_OF = 3;
const COST = { fartherM: 0.2, shorterM: 0.12, backM: 0.25, offM: 0.2, leave: 5, join: 5, detourM: 0.01, skipM: 0.2, mostSkip: 220, lateStart: 40 };

// Noise makes a truck seem to move farther than it does, and seldom less far.
function misfit(wayM, movedM) {
  if (wayM > movedM) return COST.fartherM * Math.max(wayM - movedM - MARK_M, 0);
  return COST.shorterM * (movedM - wayM) + COST.backM * Math.max(-wayM, 0);
}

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
  let shown = Math.min(Math.round(startM / MARK_M), xs.length - 1), last = null, recent = [], isOff = false, hasBegun = false;
  let on = new Map([[shown, 0]]);
  const off = new Float64Array(xs.length).fill(Infinity);
  off[shown] = 0;

  function step(x, y, movedM) {
    const near = new Map(), back = BACK_M / MARK_M;
    let joining = Infinity;
    const anywhere = off.reduce((least, cost) => Math.min(least, cost)) + (hasBegun ? COST.mostSkip : COST.lateStart);
    for (let mark = -back; mark < xs.length; mark++) {
      joining = Math.min(joining + COST.skipM * MARK_M, off[mark + back] ?? Infinity, anywhere);
      const gapM = mark < 0 || Math.abs(xs[mark] - x) > REACH_M ? Infinity : Math.hypot(xs[mark] - x, ys[mark] - y);
      if (gapM > REACH_M) continue;
      let best = joining + COST.join;
      on.forEach((cost, from) => {
        if (mark >= from - back) best = Math.min(best, cost + misfit((mark - from) * MARK_M, movedM));
      });
      near.set(mark, best + (gapM / NOISE_M) ** 2 / 2);
    }
    on.forEach((cost, mark) => { off[mark] = Math.min(off[mark], cost + COST.leave); });
    const passed = Math.round(movedM / MARK_M);
    for (let mark = off.length - 1; mark >= 0; mark--) {
      off[mark] = Math.min(off[mark], (off[mark - passed] ?? Infinity) + COST.detourM * movedM);
      off[mark] += COST.offM * Math.max(movedM, LEAST_MOVE_M);
    }
    on = near;
  }

  // Returns `alongM` and `isOff` after a further position.
  return (newX, newY) => {
    // The mean of the last few positions scatters less. At speed they lie far apart, and the newest stands alone.
    recent = [...recent.filter(([x, y]) => Math.hypot(newX - x, newY - y) < REACH_M), [newX, newY]].slice(-MEAN_OF);
    const [x, y] = [0, 1].map(axis => recent.reduce((sum, position) => sum + position[axis], 0) / recent.length);
    const movedM = last ? Math.hypot(x - last[0], y - last[1]) : 0;
    if (!last || movedM >= LEAST_MOVE_M) {
      last = [x, y];
      step(x, y, movedM);
      let best = -1, least = off.reduce((lowest, cost) => Math.min(lowest, cost));
      on.forEach((cost, mark) => { if (cost < least) [best, least] = [mark, cost]; });
      if (best >= 0) [shown, hasBegun] = [best, true];
      isOff = best < 0 && (isOff || Math.hypot(xs[shown] - x, ys[shown] - y) > OFF_ROUTE_M);
    }
    return { alongM: shown * MARK_M, isOff };
  };
}
