// Our `preinstall` script. On Linux x64, onnxruntime-node's `postinstall` fetches CUDA libraries from NuGet unless it
// finds them in place, and fails where NuGet cannot be reached. We use only the CPU library, which is in its package.
// npm runs every `preinstall` before any `postinstall`, so empty files can stand in for the CUDA libraries. The package
// is installed under an alias, so that this never touches a copy that something else wants to use with a GPU.
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

try {
  const entry = createRequire(import.meta.url).resolve('onnxruntime-node-cpu');
  for (const provider of ['cuda', 'shared', 'tensorrt']) {
    const path = join(dirname(entry), `../bin/napi-v6/linux/x64/libonnxruntime_providers_${provider}.so`);
    writeFileSync(path, '', { flag: 'a' });
  }
} catch {
  // It is optional. Without it, recognition runs on WebAssembly, and says so.
}
