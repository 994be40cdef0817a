#![no_main]

use bicut_runner::{Config, Program};

libfuzzer_sys::fuzz_target!(|text: &str| {
    // Such keys would send the reader through the file system.
    if ["files", "study"].iter().any(|key| text.contains(key)) || text.contains('\\') {
        return;
    }
    let path = std::env::temp_dir().join(format!("bicut-fuzz-{}.toml", std::process::id()));
    std::fs::write(&path, text).unwrap();
    let program = Program {
        families: bicut::families(),
        plugins: bicut::plugins(),
        guide: "mccormick",
        version: String::new(),
        commit: None,
    };
    if let Err(error) = Config::read(&path, &program) {
        assert!(error.file.is_some());
    }
    std::fs::remove_file(path).unwrap();
});
