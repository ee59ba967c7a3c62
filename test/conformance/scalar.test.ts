import { conformance } from './suite.js';

conformance('scalar');
