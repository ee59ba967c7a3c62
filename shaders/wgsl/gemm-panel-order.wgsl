// Where the panels of a dispatch lie, whatever they hold.

fn panelsOfA() -> u32 {
  return (work.rows + 31u) / 32u;
}

fn panelsOfBlock() -> u32 {
  return panelsOfA() + (work.cols + 31u) / 32u;
}

// The first panel of a block of a run's segment. Those of A come before those of B.
fn firstPanel(run: u32, block: u32) -> u32 {
  return (run * (work.length / MODEL_0.stepLength * STEP_BLOCKS) + block) * panelsOfBlock();
}

// The row of A, or the column of B, in a lane of one of a block's panels. Past an edge the last one repeats.
fn lineOf(panel: u32, lane: u32) -> u32 {
  return select(min(32u * (panel - panelsOfA()) + lane, work.cols - 1u), min(32u * panel + lane, work.rows - 1u), panel < panelsOfA());
}

fn wordOfLine(isA: bool, line: u32, place: u32) -> u32 {
  if (isA) { return wordOfA(line, place); }
  return wordOfB(place, line);
}
