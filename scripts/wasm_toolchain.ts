// Finds a Rust that can build for WebAssembly, and installs the tools that follow it.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { CACHE, execute, outputOf } from "./command.ts";

export const TARGET = "wasm32-unknown-unknown";
export const BINARYEN = "npm:binaryen@132.0.0";
const TOOLS = { "wasm-pack": "0.15.1", "wasm-bindgen": "0.2.130" };
const DEBIAN_PACKAGES = "rustc-web cargo-web rust-web-src lld-22";

export interface Toolchain {
  /** The versions that decide the bytes of the build. */
  description: string;
  sysroot: string;
  env: Record<string, string>;
  cargoArgs: string[];
}

/** The Rust on PATH if it has the target, or else Debian's, which builds `std` from source. */
export async function findToolchain(): Promise<Toolchain> {
  const tools = join(CACHE, "tools");
  const path = [join(tools, "bin"), Deno.env.get("PATH")].join(delimiter);
  const library = await outputOf(["rustc", "--print", "target-libdir", "--target", TARGET]);
  const route = library !== undefined && existsSync(library)
    ? { env: { PATH: path }, cargoArgs: [] }
    : debianRoute(path);
  const { env } = route;

  if (!(await outputOf(["wasm-pack", "--version"], { env }))?.endsWith(TOOLS["wasm-pack"])) {
    await install(`wasm-pack@${TOOLS["wasm-pack"]}`, tools, env);
  }
  if (!(await outputOf(["wasm-bindgen", "--version"], { env }))?.endsWith(TOOLS["wasm-bindgen"])) {
    await install(`wasm-bindgen-cli@${TOOLS["wasm-bindgen"]}`, tools, env);
  }
  const rustc = await outputOf(["rustc", "--version"], { env });
  return {
    ...route,
    description: `${rustc}; wasm-bindgen ${TOOLS["wasm-bindgen"]}; ${BINARYEN.slice(4)}`,
    sysroot: (await outputOf(["rustc", "--print", "sysroot"], { env }))!,
  };
}

function debianRoute(path: string): Pick<Toolchain, "env" | "cargoArgs"> {
  const needed = ["/usr/bin/cargo", "/usr/bin/wasm-ld-22", "/usr/lib/rustlib/src/rust/library"];
  if (!needed.every((file) => existsSync(file))) {
    throw new Error(
      `no Rust here can build for ${TARGET}: run \`rustup target add ${TARGET}\`, ` +
        `or on Debian \`apt-get install ${DEBIAN_PACKAGES}\``,
    );
  }
  return {
    env: {
      PATH: ["/usr/bin", path].join(delimiter),
      RUSTC_BOOTSTRAP: "1",
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: "wasm-ld-22",
    },
    cargoArgs: ["-Zbuild-std=std,panic_abort"],
  };
}

async function install(crate: string, root: string, env: Record<string, string>): Promise<void> {
  // Unoptimised, these tools still run in seconds, and they build in a third of the time.
  await execute(["cargo", "install", "--quiet", "--debug", "--root", root, crate], { env });
}
