// Builds a compute pipeline from SPIR-V on the first Vulkan device, and prints the driver's statistics as NAME=VALUE.
//   compile FILE.spv [u|s]BINDING...   (u is a uniform buffer and s a storage buffer)
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <vulkan/vulkan.h>

#define TYPE(name) .sType = VK_STRUCTURE_TYPE_##name
#define MUST(call) if ((call) != VK_SUCCESS) { fprintf(stderr, "Failed: %s\n", #call); exit(1); }

enum { MAX_BINDINGS = 32, MAX_STATISTICS = 64, MAX_WORDS = 1 << 23 };

static VkDevice openDevice(void) {
  VkApplicationInfo application = {TYPE(APPLICATION_INFO), .apiVersion = VK_API_VERSION_1_3};
  VkInstanceCreateInfo instanceInfo = {TYPE(INSTANCE_CREATE_INFO), .pApplicationInfo = &application};
  VkInstance instance;
  MUST(vkCreateInstance(&instanceInfo, NULL, &instance));
  uint32_t one = 1;
  VkPhysicalDevice chip;
  MUST(vkEnumeratePhysicalDevices(instance, &one, &chip));
  const float priority = 1;
  const char *statistics = VK_KHR_PIPELINE_EXECUTABLE_PROPERTIES_EXTENSION_NAME;
  VkDeviceQueueCreateInfo queue = {TYPE(DEVICE_QUEUE_CREATE_INFO), .queueCount = 1, .pQueuePriorities = &priority};
  VkDeviceCreateInfo info = {TYPE(DEVICE_CREATE_INFO), .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue,
                             .enabledExtensionCount = 1, .ppEnabledExtensionNames = &statistics};
  VkDevice device;
  MUST(vkCreateDevice(chip, &info, NULL, &device));
  return device;
}

static VkPipelineLayout layoutOf(VkDevice device, int count, char **names) {
  VkDescriptorSetLayoutBinding bindings[MAX_BINDINGS];
  for (int i = 0; i < count; i++) {
    VkDescriptorType type = names[i][0] == 'u' ? VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER : VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    bindings[i] = (VkDescriptorSetLayoutBinding){atoi(names[i] + 1), type, 1, VK_SHADER_STAGE_COMPUTE_BIT, NULL};
  }
  VkDescriptorSetLayoutCreateInfo setInfo = {TYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO), .bindingCount = count, .pBindings = bindings};
  VkDescriptorSetLayout set;
  MUST(vkCreateDescriptorSetLayout(device, &setInfo, NULL, &set));
  // Dawn passes the lengths of buffers and the like as push constants.
  VkPushConstantRange pushed = {VK_SHADER_STAGE_COMPUTE_BIT, 0, 128};
  VkPipelineLayoutCreateInfo info = {TYPE(PIPELINE_LAYOUT_CREATE_INFO), .setLayoutCount = 1, .pSetLayouts = &set,
                                     .pushConstantRangeCount = 1, .pPushConstantRanges = &pushed};
  VkPipelineLayout layout;
  MUST(vkCreatePipelineLayout(device, &info, NULL, &layout));
  return layout;
}

static VkShaderModule moduleOf(VkDevice device, const char *path) {
  static uint32_t words[MAX_WORDS];
  FILE *file = fopen(path, "rb");
  if (!file) { perror(path); exit(1); }
  VkShaderModuleCreateInfo info = {TYPE(SHADER_MODULE_CREATE_INFO), .codeSize = fread(words, 1, sizeof words, file), .pCode = words};
  VkShaderModule module;
  MUST(vkCreateShaderModule(device, &info, NULL, &module));
  return module;
}

static void printStatistics(VkDevice device, VkPipeline pipeline) {
  PFN_vkGetPipelineExecutableStatisticsKHR get = (void *)vkGetDeviceProcAddr(device, "vkGetPipelineExecutableStatisticsKHR");
  VkPipelineExecutableInfoKHR executable = {TYPE(PIPELINE_EXECUTABLE_INFO_KHR), .pipeline = pipeline};
  VkPipelineExecutableStatisticKHR all[MAX_STATISTICS];
  uint32_t count = MAX_STATISTICS;
  for (uint32_t i = 0; i < count; i++) all[i] = (VkPipelineExecutableStatisticKHR){TYPE(PIPELINE_EXECUTABLE_STATISTIC_KHR)};
  MUST(get(device, &executable, &count, all));
  for (uint32_t i = 0; i < count; i++) printf("%s=%llu\n", all[i].name, (unsigned long long)all[i].value.u64);
}

int main(int argc, char **argv) {
  if (argc < 2 || argc - 2 > MAX_BINDINGS) return 2;
  VkDevice device = openDevice();
  VkComputePipelineCreateInfo info = {
    TYPE(COMPUTE_PIPELINE_CREATE_INFO), .flags = VK_PIPELINE_CREATE_CAPTURE_STATISTICS_BIT_KHR,
    .layout = layoutOf(device, argc - 2, argv + 2),
    .stage = {TYPE(PIPELINE_SHADER_STAGE_CREATE_INFO), .stage = VK_SHADER_STAGE_COMPUTE_BIT,
              .module = moduleOf(device, argv[1]), .pName = "dawn_entry_point"}};
  VkPipeline pipeline;
  clock_t began = clock();
  MUST(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
  printf("Milliseconds=%ld\n", (long)((clock() - began) * 1000 / CLOCKS_PER_SEC));
  printStatistics(device, pipeline);
}
