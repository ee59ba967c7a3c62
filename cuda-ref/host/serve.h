#pragma once
#include "../common/tile.h"

// Answers each line of standard input on standard output, in order, until the input ends.
void serve(const Plan& plan);
