// One block of the MI100: the products and c are added exactly, and rounded once.

var<private> digits_M: Digits_M;

fn advance_M(first: u32) {
  let attempt = sumInWindow_M(first, state_M[0]);
  if (attempt.isSure) {
    state_M[0] = attempt.word;
    return;
  }
  digits_M = Digits_M();
  addTerm_M(&digits_M, outputTerm(state_M[0]));
  for (var slot = 0u; slot < WINDOW_TERMS_M; slot++) { // @unroll
    addTerm_M(&digits_M, term(first + slot));
  }
  state_M[0] = roundLongSum_M(&digits_M);
}
