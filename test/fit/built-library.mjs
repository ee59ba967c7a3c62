// The built library, as users run it. The test runner leaves an .mjs file and its imports to Node. It would rewrite a
// direct import of dist/, which slows the search.
export * from '../../dist/index.js';
