import { checkView } from './check.js';
import { compareView } from './compare.js';
import { explainView } from './explain.js';
import { gemmView } from './gemm.js';
import { huntView } from './hunt.js';
import { matchView } from './match.js';
import { modelsView } from './models.js';
import { multiwordView } from './multiword.js';
import { sweepView } from './sweep.js';
import { verifyView } from './verify.js';
import type { View } from './view.js';

/** In the order of the tabs. The first is the landing view. */
export const VIEWS: readonly View[] = [
  sweepView,
  explainView,
  huntView,
  compareView,
  matchView,
  verifyView,
  gemmView,
  multiwordView,
  modelsView,
  checkView,
];
