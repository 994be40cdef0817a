//! A config with all that it names but the models, rewritten so that it runs from any folder.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use bicut_command::CommandLine;
use bicut_formats::InputError;
use bicut_records::{Class, Folder, StoreError, StoredFile, write_atomically};
use toml::{Table, Value};

use super::modules;
use crate::Config;

pub const CONFIG: &str = "config.toml";
/// Lists the stored files, so that only those are ever replaced.
const LIST: &str = "files.txt";
/// A larger file that a command names stays where it is: it would be copied at every run.
const MAX_FILE_BYTES: u64 = 50 << 20;
/// What the journals ask for. They are taken from the config's folder.
pub const CREDITS: [&str; 3] = ["LICENSE", "AUTHORS", "CITATION"];
/// The keys that hold a command line.
pub const COMMANDS: [&str; 4] = ["script", "script2", "script3", "command"];

#[derive(Clone, PartialEq)]
pub struct File {
    pub content: Vec<u8>,
    pub is_executable: bool,
}

impl<T: Into<Vec<u8>>> From<T> for File {
    fn from(content: T) -> Self {
        Self { content: content.into(), is_executable: false }
    }
}

impl File {
    pub fn read(path: &Path) -> Option<Self> {
        let is_executable = path.metadata().ok()?.permissions().mode() & 0o111 != 0;
        Some(Self { content: fs::read(path).ok()?, is_executable })
    }

    pub fn read_if_small(path: &Path) -> Option<Self> {
        Self::read(path.metadata().is_ok_and(|file| file.is_file() && file.len() <= MAX_FILE_BYTES).then_some(path)?)
    }
}

/// The files, by their paths in an archive.
#[derive(Default)]
pub struct Sources(pub BTreeMap<String, File>);

/// The path of a model file in an archive. Its stem is the instance's name.
pub fn model_path(file: &StoredFile) -> String {
    format!("models/{}.{}", file.name, file.copy.split_once('.').map_or("lp", |(_, extension)| extension))
}

impl Sources {
    pub fn of(config: &Config) -> Result<Self, InputError> {
        let refused = |cause: String| InputError::new(cause).in_file(&config.path);
        let mut top: Table =
            config.text.parse().map_err(|error: toml::de::Error| refused(error.message().to_owned()))?;
        let (mut sources, base) = (Self::default(), config.path.parent().unwrap_or(Path::new("")));
        top.get_mut("study").into_iter().for_each(|path| sources.take_in(path, base));
        let mut classes = config.experiment.classes.iter().filter(|class| class.family == "files");
        for table in tables(&mut top, "instances").filter(|table| table.contains_key("files")) {
            table.get_mut("optima").into_iter().for_each(|path| sources.take_in(path, base));
            classes.next().inspect(|class| name_the_files(table, class));
        }
        for table in tables(&mut top, "methods") {
            for (_, lines) in table.iter_mut().filter(|(key, _)| COMMANDS.contains(&key.as_str())) {
                items(lines).iter_mut().for_each(|line| sources.take_in_command(line, base));
            }
        }
        for entry in fs::read_dir(Path::new(".").join(base)).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if CREDITS.iter().any(|credit| name.starts_with(credit)) {
                sources.0.extend(File::read_if_small(&entry.path()).map(|file| (name, file)));
            }
        }
        let text = toml::to_string(&top).map_err(|error| refused(error.to_string()))?;
        sources
            .0
            .insert(CONFIG.to_owned(), format!("# as-written.toml, with the paths of this folder.\n{text}").into());
        sources.0.insert("as-written.toml".to_owned(), config.text.as_str().into());
        Ok(sources)
    }

    /// Returns its path in the archive. Namesakes get folders of their own.
    fn add(&mut self, folder: &str, path: &Path) -> Option<String> {
        let (name, file) = (path.file_name()?.to_string_lossy(), File::read_if_small(path)?);
        let mut places =
            std::iter::once(format!("{folder}/{name}")).chain((2..).map(|number| format!("{folder}-{number}/{name}")));
        let place = places.find(|place| self.0.get(place).is_none_or(|earlier| *earlier == file))?;
        self.0.insert(place.clone(), file);
        Some(place)
    }

    fn take_in(&mut self, path: &mut Value, base: &Path) {
        if let Some(place) = path.as_str().and_then(|text| self.add("data", &base.join(text))) {
            *path = place.into();
        }
    }

    fn take_in_command(&mut self, line: &mut Value, base: &Path) {
        let Some(mut command) = line.as_str().and_then(|text| CommandLine::parse(text).ok()) else { return };
        if let Some(moved) = command.with_files_in(base).and_then(|text| CommandLine::parse(&text).ok()) {
            command = moved;
        }
        let place = |path: &Path| self.add_script(path).unwrap_or_else(|| path.to_string_lossy().into_owned());
        if let Some(text) = command.with_files(place) {
            *line = text.into();
        }
    }

    /// With its modules.
    fn add_script(&mut self, path: &Path) -> Option<String> {
        let place = self.add("scripts", path)?;
        for module in modules::of(path) {
            let own_place = Path::new(&place).with_file_name(&module);
            self.add(&own_place.parent()?.to_string_lossy(), &path.with_file_name(module));
        }
        Some(place)
    }

    /// Those that a run has left in a results folder.
    pub fn stored_in(folder: &Folder) -> Option<Self> {
        let files =
            listed(folder).into_iter().map(|name| Some((name.clone(), File::read(&folder.source().join(name))?)));
        files.collect::<Option<_>>().map(Self).filter(|sources| sources.0.contains_key(CONFIG))
    }

    pub fn store_in(&self, folder: &Folder) -> Result<(), StoreError> {
        for stale in listed(folder).iter().filter(|name| !self.0.contains_key(*name)) {
            fs::remove_file(folder.source().join(stale)).ok();
        }
        let list = File::from(String::from_iter(self.0.keys().map(|name| format!("{name}\n"))));
        for (name, file) in self.0.iter().map(|(name, file)| (name.as_str(), file)).chain([(LIST, &list)]) {
            let path = folder.source().join(name);
            if File::read(&path).as_ref() != Some(file) {
                write_atomically(&path, &file.content)?;
                if file.is_executable {
                    fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).ok();
                }
            }
        }
        Ok(())
    }
}

/// The list may be a stranger's, so no name in it leads out of the folder.
fn listed(folder: &Folder) -> Vec<String> {
    let list = fs::read_to_string(folder.source().join(LIST)).unwrap_or_default();
    let is_inside =
        |name: &&str| Path::new(name).components().all(|part| matches!(part, std::path::Component::Normal(_)));
    list.lines().filter(is_inside).map(str::to_owned).collect()
}

/// A bare value stands for a list of one.
fn items(value: &mut Value) -> &mut [Value] {
    match value {
        Value::Array(items) => items,
        one => std::slice::from_mut(one),
    }
}

fn tables<'t>(top: &'t mut Table, key: &str) -> impl Iterator<Item = &'t mut Table> {
    top.get_mut(key).into_iter().flat_map(items).filter_map(Value::as_table_mut)
}

/// The files that were left out do not travel, so the selection is made already.
fn name_the_files(table: &mut Table, class: &Class) {
    let files = class.files.iter().filter(|file| file.refusal.is_none()).map(model_path);
    table.insert("files".to_owned(), Vec::from_iter(files).into());
    table.insert("label".to_owned(), class.name.as_str().into());
    table.remove("where");
    table.remove("split");
    if class.files.iter().all(|file| file.given.is_none()) {
        table.remove("optima");
    }
}
