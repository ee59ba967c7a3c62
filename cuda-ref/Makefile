# make            builds tcemu-ref for every architecture below that this nvcc knows
# make ARCHS=90a  builds it for one
# make check      checks every kernel that this machine's GPU can run
NVCC ?= nvcc
CXXFLAGS ?= -O2 -Wall -Wextra
NVCCFLAGS ?= -O2
BUILD ?= build
PROGRAM ?= tcemu-ref

# The sm_80 code also serves sm_86 and sm_87. wgmma, tcgen05, fp6 and fp4 need the targets that end in a.
WANTED := 70 75 80 89 90a 100a 101a 103a 110a 120a 121a
KNOWN := $(patsubst sm_%,%,$(shell $(NVCC) --list-gpu-code 2>/dev/null))
ARCHS ?= $(filter $(KNOWN) $(addsuffix a,$(KNOWN)),$(WANTED))

HEADERS := $(wildcard common/*.h host/*.h)
KERNELS := kernels/gpu.cu $(wildcard kernels/*.cuh) $(HEADERS)
HOST_OBJECTS := $(patsubst host/%.cpp,$(BUILD)/%.o,$(wildcard host/*.cpp))
# Named after its architectures, so that changing them rebuilds it.
GPU_OBJECT := $(BUILD)/gpu$(subst $() ,,$(addprefix -,$(ARCHS))).o

.PHONY: all check clean
all: $(PROGRAM)

$(PROGRAM): $(GPU_OBJECT) $(HOST_OBJECTS)
	$(NVCC) $(NVCCFLAGS) -o $@ $^

$(GPU_OBJECT): $(KERNELS) | $(BUILD)
	$(if $(ARCHS),,$(error Cannot run $(NVCC). Install the CUDA toolkit, or give its path: make NVCC=/usr/local/cuda/bin/nvcc))
	rm -f $(BUILD)/gpu-*.o
	$(NVCC) -std=c++17 $(NVCCFLAGS) $(foreach arch,$(ARCHS),-gencode arch=compute_$(arch),code=sm_$(arch)) -c -o $@ $<

$(BUILD)/%.o: host/%.cpp $(HEADERS) | $(BUILD)
	$(CXX) -std=c++17 $(CXXFLAGS) -c -o $@ $<

$(BUILD):
	mkdir -p $@

check: $(PROGRAM)
	sh check.sh "$(abspath $(PROGRAM))"

clean:
	rm -f $(PROGRAM) $(BUILD)/*.o
