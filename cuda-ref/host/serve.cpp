#include "serve.h"

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <iostream>

#include "failure.h"
#include "gpu.h"
#include "requests.h"

namespace {

// 32 MiB of operands in one launch.
constexpr size_t WORDS_PER_LAUNCH = 1 << 22;

void flushAnswers() {
  if (std::fflush(stdout) != 0 || std::ferror(stdout)) throw Failure{DEVICE_FAILED, "Cannot write the answers."};
}

// Rows of one length that wait for a launch.
struct Queue {
  const Plan& plan;
  std::vector<Word> rows = {}, latest = {};
  int k = 0;

  void add(const Fields& fields) {
    int length = parseRow(plan.formats, fields, latest);
    if (length != k || rows.size() >= WORDS_PER_LAUNCH) answer();
    k = length;
    rows.insert(rows.end(), latest.begin(), latest.end());
  }

  void answer() {
    if (rows.empty()) return;
    std::vector<Word> d(rows.size() / plan.formats.rowLength(k));
    evaluateOnGpu(plan, {rows.data(), d.data(), k, int(d.size())});
    const std::string tag = plan.formats.isPlain() ? "" : std::string(ROW_TAG) + " ";
    for (Word word : d) std::printf("%s%0*" PRIx64 "\n", tag.c_str(), plan.formats.out.width() / 4, word);
    flushAnswers();
    rows.clear();
  }
};

void answerDigest(const Plan& plan, const DigestRequest& request) {
  const uint64_t perLaunch = WORDS_PER_LAUNCH / (2 * request.sampling.k + 1);
  Digest digest = {0, 0};
  for (uint64_t done = 0; done < request.count; done += perLaunch) {
    int count = int(std::min(perLaunch, request.count - done));
    digest.add(digestOnGpu(plan, request.sampling, request.start + done, count));
  }
  std::printf("%s %08" PRIx32 "%08" PRIx32 "\n", DIGEST_TAG.data(), digest.first, digest.second);
  flushAnswers();
}

}  // namespace

void serve(const Plan& plan) {
  std::ios::sync_with_stdio(false);
  Queue queue = {plan};
  std::string line;
  for (uint64_t number = 1; std::getline(std::cin, line); number++) {
    Fields fields = splitFields(line);
    if (fields.empty()) continue;
    try {
      if (isDigestRequest(fields)) {
        queue.answer();
        answerDigest(plan, parseDigestRequest(plan.formats, fields));
      } else {
        queue.add(fields);
      }
    } catch (Failure& failure) {
      if (failure.status == BAD_INPUT) failure.message = "line " + std::to_string(number) + ": " + failure.message;
      throw;
    }
  }
  queue.answer();
}
