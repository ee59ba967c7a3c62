// What to install or change when WebGPU does not start in Node, by platform and cause.

export interface Machine {
  /** As process.platform and process.arch. */
  readonly platform: string;
  readonly arch: string;
}

const BUILDS = /^(darwin|linux|win32)-(x64|arm64)$/;

/** `cause` is the message with which the package failed to load. */
export function packageAdvice(cause: string, { platform, arch }: Machine): string {
  const failed = `The optional package webgpu did not load (${cause.split('\n')[0]}).`;
  if (!BUILDS.test(`${platform}-${arch}`))
    return `The optional package webgpu has no build for ${platform} on ${arch}.`;
  if (/Cannot find package/.test(cause)) {
    return 'The optional package webgpu is not installed. Run npm install webgpu where tcemu is installed, with -g if that is global.';
  }
  if (/Cannot find module/.test(cause)) return `${failed} It is incomplete: remove it and install it again.`;
  if (/GLIBCXX_|CXXABI_/.test(cause))
    return `${failed} It needs a newer libstdc++: load a newer GCC, or use a container.`;
  if (/GLIBC_|ld-linux|Error relocating/.test(cause)) {
    return `${failed} It needs glibc 2.34 or later, as in Ubuntu 22.04, Debian 12 and RHEL 9: use such a system or container.`;
  }
  if (/failed to map segment|Cannot allocate memory/.test(cause))
    return `${failed} Raise ulimit -v, or install it on a disk that is not mounted noexec.`;
  const library = /(lib[\w+.-]+\.so[\d.]*): cannot open shared object/.exec(cause)?.[1];
  if (library) return `${failed} Install the system package that has ${library}.`;
  if (platform === 'win32' && /specified module could not be found/.test(cause))
    return `${failed} Install Microsoft's Visual C++ Redistributable.`;
  if (platform === 'darwin' && /newer than running OS|Symbol not found/.test(cause))
    return `${failed} It needs a newer macOS.`;
  return failed;
}

export interface AdapterSearch {
  readonly platform: string;
  readonly hasGpuDevice: boolean;
  readonly userChoseDriver: boolean;
}

export function noAdapterAdvice({ platform, hasGpuDevice, userChoseDriver }: AdapterSearch): string {
  const none = 'No WebGPU adapter was found';
  if (platform === 'win32') return `${none}. It needs Direct3D 12: update the GPU's driver.`;
  if (platform === 'darwin') return `${none}. It needs Metal, which a virtual machine may lack.`;
  if (userChoseDriver)
    return `${none} with the driver that VK_ICD_FILENAMES or VK_DRIVER_FILES names. Unset it.`;
  return hasGpuDevice
    ? `${none}, though there is a GPU. Install its Vulkan driver and the Vulkan loader (libvulkan1 or vulkan-loader). In NVIDIA's containers, add graphics to NVIDIA_DRIVER_CAPABILITIES.`
    : `${none}, and this machine has no GPU. Install chromium for a slow software adapter.`;
}
