#!/bin/sh
# Checks every kernel of the tcemu-ref at $1: its self-check, then its results against tcemu's model of the GPU.
# TCEMU names the tcemu command. SAMPLES and DIGEST_SAMPLES count the samples in each ensemble.
set -u
export TCEMU_REF="$1"
beside="$(dirname "$0")/../dist/cli.cjs"

run_tcemu() {
  if [ -n "${TCEMU:-}" ]; then $TCEMU "$@"
  elif [ -f "$beside" ]; then node "$beside" "$@"
  else tcemu "$@"
  fi
}

check_kernel() {
  flags="--instruction $instruction --in $in --out $out $variant"
  # shellcheck disable=SC2086 # The flags are several words.
  "$TCEMU_REF" $flags || return
  $has_tcemu && [ "$model" != - ] || return 0
  # shellcheck disable=SC2086
  set -- verify --device "\"\$TCEMU_REF\" $flags" --model "$model" --in "$in" --out "$out" $variant
  run_tcemu "$@" -n "${SAMPLES:-2000}" || return
  # Block-scaled and sparse formats have no digest mode.
  case "$in $variant" in mx* | nv* | *--sparse*) return 0 ;; esac
  run_tcemu "$@" --digests --ensemble narrow -n "${DIGEST_SAMPLES:-1e5}"
}

why_no_tcemu() {
  if [ -n "${TCEMU:-}" ]; then echo "\"$TCEMU --version\" fails. Correct TCEMU"
  elif [ ! -f "$beside" ] && ! command -v tcemu >/dev/null; then echo "tcemu is not on the PATH. Install it, or set TCEMU,"
  elif ! command -v node >/dev/null; then echo "tcemu needs Node, which is not on the PATH. Load or install Node 20 or later"
  else echo "tcemu does not start on Node $(node --version). It needs Node 20 or later and a whole install. Mend that, or set TCEMU,"
  fi
}

kernels=$("$TCEMU_REF" --list-all) || exit
has_tcemu=true
run_tcemu --version >/dev/null 2>&1 || has_tcemu=false
passed=0
failed=0
while read -r instruction in out model variant; do
  if report=$(check_kernel 2>&1 </dev/null); then
    passed=$((passed + 1))
    echo "ok      $instruction $in $out${variant:+ $variant}"
  else
    failed=$((failed + 1))
    echo "FAILED  $instruction $in $out${variant:+ $variant}"
    printf '%s\n' "$report" | sed 's/^/        /'
  fi
done <<END
$kernels
END
echo "$passed kernels passed, $failed failed."
$has_tcemu || echo "Only the self-checks ran, because $(why_no_tcemu) to compare with the models."
[ "$failed" -eq 0 ]
