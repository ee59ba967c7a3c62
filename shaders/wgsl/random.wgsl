// The words of the sample stream. src/data/sampling/generators.ts is the definition.

// The samples of one call: they share the high word of their indices.
struct Samples { seedLow: u32, seedHigh: u32, indexLow: u32, indexHigh: u32, salt: u32, count: u32, k: u32, recipeCount: u32 }

struct Scale { sig: u32, exp: i32, dropBits: i32 }

@group(0) @binding(2) var<uniform> samples: Samples;

const CHUNK_LENGTH = 64u;

var<private> stream: vec4u;

fn rotate(word: u32, count: i32) -> u32 {
  return (word * power(count)) | (word >> u32(32 - count));
}

// One round of Threefry-4x32. Words 1 and 3 change places, ready for the next.
fn mixRound(x: vec4u, first: i32, second: i32) -> vec4u {
  let sum0 = x.x + x.y;
  let sum2 = x.z + x.w;
  return vec4u(sum0, rotate(x.w, second) ^ sum2, sum2, rotate(x.y, first) ^ sum0);
}

fn openStream(offset: u32, chunk: u32, domain: u32) {
  let key0 = samples.seedLow;
  let key1 = samples.seedHigh;
  let key4 = 0x1bd11bdau ^ key0 ^ key1;
  var x = vec4u(samples.indexLow + offset + key0, samples.indexHigh + key1, chunk, domain);
  x = mixRound(mixRound(mixRound(mixRound(x, 10, 26), 11, 21), 13, 27), 23, 5) + vec4u(key1, 0u, 0u, key4 + 1u);
  x = mixRound(mixRound(mixRound(mixRound(x, 6, 20), 17, 11), 25, 10), 18, 20) + vec4u(0u, 0u, key4, key0 + 2u);
  x = mixRound(mixRound(mixRound(mixRound(x, 10, 26), 11, 21), 13, 27), 23, 5) + vec4u(0u, key4, key0, key1 + 3u);
  stream = mixRound(x, 6, 20).xwzy;
}

// xoshiro128+
fn nextWordOf(state: ptr<private, vec4u>) -> u32 {
  let s = *state;
  let s2 = s.z ^ s.x;
  let s3 = s.w ^ s.y;
  *state = vec4u(s.x ^ s3, s.y ^ s2, s2 ^ (s.y * 512u), rotate(s3, 11));
  return s.x + s.w;
}

fn nextWord() -> u32 {
  return nextWordOf(&stream);
}
