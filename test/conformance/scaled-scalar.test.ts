import { scaledConformance } from './scaled.js';

scaledConformance('scalar');
