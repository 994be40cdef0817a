//! The command line of `solver = "command"`.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use bicut_basics::fingerprint;

use crate::error::SetupError;

/// A file with one of these extensions is code, wherever it stands in a command line.
const SCRIPT_EXTENSIONS: [&str; 12] = ["py", "jl", "sh", "bash", "r", "m", "pl", "rb", "js", "jar", "gms", "run"];

/// A command line with placeholders. It is split into words before it is filled in, and no shell sees it.
pub struct Template {
    program: String,
    arguments: Vec<String>,
}

impl Template {
    /// Splits a command line as a shell would.
    pub fn parse(text: &str) -> Result<Self, SetupError> {
        let mut words = shlex::split(text).ok_or(SetupError::OpenQuote)?.into_iter();
        let has_files = text.contains("{model}") && text.contains("{result}");
        let program = words.next().filter(|_| has_files).ok_or(SetupError::MissingPlaceholder)?;
        Ok(Self { program, arguments: words.collect() })
    }

    pub(crate) fn fill(&self, values: &[(&str, String)]) -> Command {
        let fill = |word: &String| values.iter().fold(word.clone(), |word, (name, value)| word.replace(name, value));
        let mut command = Command::new(fill(&self.program));
        command.args(self.arguments.iter().map(fill));
        command
    }

    pub(crate) fn check_program(&self) -> Result<(), SetupError> {
        self.program_file().map(drop).ok_or_else(|| SetupError::MissingProgram(self.program.clone()))
    }

    fn program_file(&self) -> Option<PathBuf> {
        if self.program.contains('/') {
            return Some(PathBuf::from(&self.program)).filter(|path| path.is_file());
        }
        let folders = std::env::var_os("PATH")?;
        std::env::split_paths(&folders).map(|folder| folder.join(&self.program)).find(|path| path.is_file())
    }

    /// A fingerprint of the code that the command line names, if it names any.
    ///
    /// That is its program, every file before the first placeholder, and every later file that looks like
    /// code; another later file may be a log. Binaries on the PATH are left out, since an interpreter
    /// differs between the machines of one experiment.
    pub fn code_fingerprint(&self) -> Option<String> {
        let read = |path: &Path| path.is_file().then(|| std::fs::read(path).ok()).flatten();
        let program = self.program_file().and_then(|path| read(&path));
        let mut contents = Vec::from_iter(program.filter(|content| self.program.contains('/') || has_shebang(content)));
        let leading = self.arguments.iter().take_while(|word| !word.contains('{')).count();
        for (position, path) in self.arguments.iter().map(Path::new).enumerate() {
            let is_code = |content: &Vec<u8>| position < leading || has_shebang(content) || is_named_as_code(path);
            contents.extend(read(path).filter(is_code));
        }
        (!contents.is_empty()).then(|| fingerprint(contents.iter().map(fingerprint).collect::<String>()))
    }
}

fn has_shebang(content: &[u8]) -> bool {
    content.starts_with(b"#!")
}

fn is_named_as_code(path: &Path) -> bool {
    let is_executable = path.metadata().is_ok_and(|metadata| metadata.permissions().mode() & 0o111 != 0);
    let extension = path.extension().unwrap_or_default();
    is_executable || SCRIPT_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
}
