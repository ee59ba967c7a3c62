# cuda-ref's host code, by its own rules, with the stand-in in place of CUDA. Run it from cuda-ref/ with BUILD set.
HERE := $(dir $(lastword $(MAKEFILE_LIST)))
include Makefile

$(BUILD)/stand-in: $(HERE)gpu.cpp $(HOST_OBJECTS)
	$(CXX) -std=c++17 $(CXXFLAGS) -frounding-math -I. -o $@ $^

$(BUILD)/draw: $(HERE)draw.cpp $(BUILD)/names.o $(BUILD)/requests.o
	$(CXX) -std=c++17 $(CXXFLAGS) -I. -o $@ $^
