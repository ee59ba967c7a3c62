// The entries for numbers to words and back. host/engines/wasm/conversions.ts calls them.
