#pragma once
#include "../common/tile.h"

// Runs sums of small integers, which every tensor core gets exactly right, through every slot of a tile.
// Throws a Failure if one is wrong: then an element has reached the wrong place, and no result can be trusted.
void selfCheck(const Plan& plan);
