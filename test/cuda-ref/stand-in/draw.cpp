// Prints the samples that each digest request on standard input stands for, a line of words for each.
#include <iostream>

#include "host/names.h"
#include "host/requests.h"

int main() {
  for (std::string line; std::getline(std::cin, line);) {
    Fields fields = splitFields(line);
    Formats formats = parseFormats(std::string(fields[1]), std::string(fields[2]));
    auto [sampling, start, count] = parseDigestRequest(formats, fields);
    std::vector<Word> row(2 * sampling.k + 1);
    for (uint64_t index = start; index < start + count; index++) {
      sampling.draw(index, row.data());
      for (size_t i = 0; i < row.size(); i++) std::cout << (i ? " " : "") << std::hex << row[i];
      std::cout << '\n';
    }
  }
}
