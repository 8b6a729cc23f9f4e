//! The processors that code can be made for.

use cranelift_codegen::isa;
use cranelift_codegen::settings::Configurable;
use tercet_runtime::Fault;

use crate::failure;

/// A family of processors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    X86_64,
    Aarch64,
    Riscv64,
}

impl Target {
    fn name(self) -> &'static str {
        match self {
            Target::X86_64 => "x86_64",
            Target::Aarch64 => "aarch64",
            Target::Riscv64 => "riscv64",
        }
    }
}

/// The instruction set of `target`'s plainest member under Linux, or all of this computer's.
pub fn instruction_set(target: Option<Target>) -> Result<isa::Builder, Fault> {
    let mut builder = match target {
        Some(target) => {
            isa::lookup_by_name(&format!("{}-unknown-linux-gnu", target.name())).map_err(failure)?
        }
        None => cranelift_native::builder().map_err(failure)?,
    };
    // The chain of calls is read from return addresses, so Apple's processors must not sign them.
    if matches!(builder.triple().architecture, target_lexicon::Architecture::Aarch64(_)) {
        builder.set("sign_return_address", "false").map_err(failure)?;
    }
    Ok(builder)
}
