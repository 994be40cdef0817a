//! The words of a command line, and the files that they name.

use std::os::unix::fs::{FileTypeExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::Command;

use bicut_basics::fingerprint;

/// A file with one of these extensions is code, wherever it stands in a command line.
const SCRIPT_EXTENSIONS: [&str; 12] = ["py", "jl", "sh", "bash", "r", "m", "pl", "rb", "js", "jar", "gms", "run"];

/// Why a command line cannot be run. Each message follows the name of its setting.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CommandError {
    /// It cannot be split into words.
    #[error("has a quote that is not closed")]
    OpenQuote,
    /// It has no word.
    #[error("is missing; give a command line, such as \"python3 separator.py\"")]
    Empty,
    /// Its program does not exist.
    #[error("names the program `{0}`, which is missing; put it on the PATH, or give its path")]
    MissingProgram(String),
    /// Its program is a file in this folder, or one that cannot be run.
    #[error("starts with `{0}`, which cannot be run by that name; put its interpreter before it, such as python3")]
    NoProgram(String),
    /// The script of its interpreter does not exist.
    #[error("names the file `{0}`, which is missing; mend its path")]
    MissingScript(String),
}

/// A program and its arguments.
pub struct CommandLine {
    program: String,
    arguments: Vec<String>,
}

impl CommandLine {
    /// Splits a command line as a shell would.
    pub fn parse(text: &str) -> Result<Self, CommandError> {
        let mut words = shlex::split(text).ok_or(CommandError::OpenQuote)?.into_iter();
        Ok(Self { program: words.next().ok_or(CommandError::Empty)?, arguments: words.collect() })
    }

    /// The command, with some placeholders filled in.
    pub fn fill(&self, values: &[(&str, String)]) -> Command {
        let fill = |word: &String| values.iter().fold(word.clone(), |word, (name, value)| word.replace(name, value));
        let mut command = Command::new(fill(&self.program));
        command.args(self.arguments.iter().map(fill));
        command
    }

    /// The same command line, in which every word that names a file in `folder` leads there. `None` if none does.
    pub fn with_files_in(&self, folder: &Path) -> Option<String> {
        let moved = |word: &String| {
            let path = folder.join(word);
            path.to_str().filter(|_| path.is_file()).unwrap_or(word).to_owned()
        };
        let program = if self.program.contains('/') { moved(&self.program) } else { self.program.clone() };
        let arguments: Vec<String> = self.arguments.iter().map(moved).collect();
        if program == self.program && arguments == self.arguments {
            return None;
        }
        shlex::try_join([&program].into_iter().chain(&arguments).map(String::as_str)).ok()
    }

    /// The same command line, with what `replace` makes of each word that names a file. A program
    /// that the PATH has too, such as an interpreter, goes by its bare name.
    pub fn with_files(&self, mut replace: impl FnMut(&Path) -> String) -> Option<String> {
        let words = [&self.program].into_iter().chain(&self.arguments).enumerate().map(|(position, word)| {
            let is_file = Path::new(word).is_file() && (position > 0 || word.contains('/'));
            match Path::new(word).file_name() {
                Some(name) if is_file && position == 0 && Self::alone(name).program_file().is_some() => {
                    name.to_string_lossy().into_owned()
                }
                _ if is_file => replace(Path::new(word)),
                _ => word.clone(),
            }
        });
        shlex::try_join(Vec::from_iter(words).iter().map(String::as_str)).ok()
    }

    /// The files that its words name.
    pub fn files(&self) -> Vec<PathBuf> {
        let words = self.program.contains('/').then_some(&self.program).into_iter().chain(&self.arguments);
        words.map(PathBuf::from).filter(|path| path.is_file()).collect()
    }

    /// The Unix socket that it names in place of a program.
    pub fn socket(&self) -> Option<&Path> {
        let path = Path::new(&self.program);
        (self.arguments.is_empty() && path.metadata().is_ok_and(|file| file.file_type().is_socket())).then_some(path)
    }

    /// Refuses a program that is not there.
    pub fn check_program(&self) -> Result<(), CommandError> {
        self.program_file().map(drop).ok_or_else(|| CommandError::MissingProgram(self.program.clone()))
    }

    /// Likewise, and a first argument that is named as a script and is not there.
    pub fn check_files(&self) -> Result<(), CommandError> {
        let is_executable = |path: PathBuf| path.metadata().is_ok_and(|file| file.permissions().mode() & 0o111 != 0);
        if Path::new(&self.program).is_file() && !self.program_file().is_some_and(is_executable) {
            return Err(CommandError::NoProgram(self.program.clone()));
        }
        self.check_program()?;
        let first = self.arguments.first().map(Path::new);
        match first.filter(|path| is_named_as_code(path) && !path.is_file()) {
            Some(path) => Err(CommandError::MissingScript(path.display().to_string())),
            None => Ok(()),
        }
    }

    fn alone(program: &std::ffi::OsStr) -> Self {
        Self { program: program.to_string_lossy().into_owned(), arguments: Vec::new() }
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

/// Whether a file is executable, or has the extension of a script.
pub fn is_named_as_code(path: &Path) -> bool {
    let is_executable = path.metadata().is_ok_and(|metadata| metadata.permissions().mode() & 0o111 != 0);
    let extension = path.extension().unwrap_or_default();
    is_executable || SCRIPT_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
}
