//! Numeric programs against the same programs in C.

use std::process::Command;

use crate::cost::name;
use crate::{Filter, RESULTS, Result, compare, output_of};

/// How each twin is compiled. Fused multiplications would round differently.
const BUILDS: [(&str, &[&str]); 2] =
    [("c", &["-O2"]), ("c-native", &["-O3", "-march=native", "-ffp-contract=off"])];

pub fn measure(filter: &Filter) -> Result<()> {
    for file in filter.files_in("benches/twins")? {
        let (name, mut against) = (name(&file), Vec::new());
        for (title, flags) in BUILDS {
            let (source, twin) = (file.with_extension("c"), format!("{RESULTS}/{name}-{title}"));
            output_of(Command::new("cc").args(flags).arg(source).args(["-lm", "-o", &twin]))?;
            against.push(format!("{title}={} {{}}", shlex::try_quote(&twin)?));
        }
        println!();
        compare(&format!("twin-{name}"), &[file], against, &["--engines", "jit"])?;
    }
    Ok(())
}
