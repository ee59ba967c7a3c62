# Which architectures this nvcc can build for, and what to do when it cannot.

# The sm_80 code also serves sm_86, but a Jetson (72, 87, 101a, 110a) runs only code of its own.
# wgmma, tcgen05, fp6 and fp4 need the targets that end in a.
WANTED := 70 72 75 80 87 89 90a 100a 101a 103a 110a 120a 121a

# The toolkits for each target. host/advice.cpp and docs/hardware.md give the same.
CUDA_70 := 11.4 to 12.9
CUDA_72 := 11.4 to 12.9
CUDA_75 := 11.4 or later
CUDA_80 := 11.4 or later
CUDA_86 := 11.4 or later
CUDA_87 := 11.4 or later
CUDA_89 := 11.8 or later
CUDA_90 := 11.8 or later
CUDA_90a := 12.0 or later
CUDA_100a := 12.8 or later
CUDA_101a := 12.8 to 12.9
CUDA_103a := 12.9 or later
CUDA_110a := 13.0 or later
CUDA_120a := 12.8 or later
CUDA_121a := 12.9 or later

RELEASE := $(shell $(NVCC) --version 2>/dev/null | sed -n 's/.*release \([0-9.]*\).*/\1/p')
LISTED := $(patsubst sm_%,%,$(shell $(NVCC) --list-gpu-code 2>/dev/null))
# nvcc lists no target with a suffix. CUDA 11.8 has sm_90 but not 90a, so it builds all for Hopper but wgmma.
IS_BEFORE_12 := $(filter 11.%,$(RELEASE))
KNOWN := $(LISTED) $(if $(IS_BEFORE_12),,$(addsuffix a,$(filter 9% 1%,$(LISTED))) $(addsuffix f,$(filter 1%,$(LISTED))))
ARCHS ?= $(filter $(KNOWN),$(WANTED) $(if $(IS_BEFORE_12),90))

SYSTEM := $(if $(wildcard /etc/nv_tegra_release),Jetson,$(shell uname -s))
INSTALLED := $(firstword $(wildcard $(addsuffix /bin/nvcc,$(CUDA_HOME) $(CUDA_PATH) /usr/local/cuda /opt/cuda)))
LACKING := $(firstword $(filter-out $(KNOWN),$(ARCHS)))

ifneq ($(RELEASE),)
  ifeq ($(LISTED),)
    OBSTACLE := $(NVCC) is CUDA $(RELEASE), which lists no targets. Use CUDA 11.4 or later
  else ifneq ($(CUDA_$(LACKING)),)
    OBSTACLE := sm_$(LACKING) needs CUDA $(CUDA_$(LACKING)), but $(NVCC) is CUDA $(RELEASE). Name another with NVCC=PATH
  else ifneq ($(LACKING),)
    OBSTACLE := CUDA $(RELEASE) has no target $(LACKING). Choose ARCHS from $(filter $(KNOWN),$(WANTED))
  else ifeq ($(strip $(ARCHS)),)
    OBSTACLE := ARCHS is empty. Choose from $(filter $(KNOWN),$(WANTED))
  endif
else ifeq ($(SYSTEM),Darwin)
  OBSTACLE := macOS has no CUDA. Build on the machine with the GPU, and reach it with --device 'ssh HOST tcemu-ref ...'
else ifneq ($(filter MINGW% MSYS% CYGWIN%,$(SYSTEM)),)
  OBSTACLE := Cannot run $(NVCC). On Windows, build in WSL 2, with the CUDA toolkit for WSL
else ifneq ($(shell command -v $(firstword $(NVCC))),)
  OBSTACLE := $(NVCC) is there, but gives no CUDA release. See what $(NVCC) --version says
else ifneq ($(INSTALLED),)
  OBSTACLE := Cannot find $(NVCC), but a toolkit is installed: make NVCC=$(INSTALLED)
else ifneq ($(origin NVCC),file)
  OBSTACLE := Cannot find $(NVCC). Correct the path in NVCC
else ifeq ($(SYSTEM),Jetson)
  OBSTACLE := Cannot find $(NVCC). On a Jetson it comes with JetPack: sudo apt install nvidia-jetpack
else ifneq ($(MODULESHOME),)
  OBSTACLE := Cannot find $(NVCC). Load a toolkit that module avail cuda lists, or name one with NVCC=PATH
else
  OBSTACLE := Cannot find $(NVCC). Install the CUDA toolkit$(if $(WSL_DISTRO_NAME), for WSL (which has no driver)), or name one with NVCC=PATH
endif
