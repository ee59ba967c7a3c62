import { Device } from '../../host/engines/webgpu/device.js';
import { platform } from '../../host/platform/node.js';

/** A device that calls itself hardware, and so gets the kernels that a GPU gets. */
export async function openAsHardware(): Promise<Device> {
  const handle = await platform.requestAdapter(true);
  const requestDevice = (wanted) => handle.adapter.requestDevice(wanted);
  const { limits, features } = handle.adapter;
  const adapter = { info: { isFallbackAdapter: false }, limits, features, requestDevice };
  return Device.open({ ...handle, adapter });
}
