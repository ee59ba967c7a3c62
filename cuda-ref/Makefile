# make            builds tcemu-ref for every architecture in toolkit.mk that this nvcc knows
# make ARCHS=90a  builds it for one
# make check      checks every kernel that this machine's GPU can run
NVCC ?= nvcc
CXXFLAGS ?= -O2 -Wall -Wextra
NVCCFLAGS ?= -O2
BUILD ?= build
PROGRAM ?= tcemu-ref

include toolkit.mk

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
	$(if $(OBSTACLE),$(error $(OBSTACLE)))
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
