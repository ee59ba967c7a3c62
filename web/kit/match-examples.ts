// Match's built-in examples. web/work/match-examples.ts makes their matrices.
export const EXAMPLE_FORMAT = 'bf16';

export const MATCH_EXAMPLES = {
  split: {
    title: 'A library’s split product',
    story: 'An H100 multiplies as cuBLAS does, with k in three splits, and stores bf16.',
  },
  bug: {
    title: 'A kernel with a planted bug',
    story: 'An A100 multiplies in one chain, but its last tile of 32 × 32 leaves out the last 40 of k.',
  },
  order: {
    title: 'Correct, in an unusual order',
    story: 'An H100 multiplies correctly, but walks k backwards, as no schedule does.',
  },
};

export type MatchExample = keyof typeof MATCH_EXAMPLES;
