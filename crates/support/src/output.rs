//! Files that appear under their final name whole, or not at all.

use crate::{Error, Result, bad_input};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Whether an output may replace a file that is already there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Existing {
    #[default]
    Refuse,
    Replace,
}

impl Existing {
    pub fn replace_if(replace: bool) -> Self {
        if replace { Self::Replace } else { Self::Refuse }
    }
}

/// A file being written under a temporary name. Dropping it removes it.
pub struct Pending {
    target: OutputFile,
    path: PathBuf,
    existing: Existing,
}

enum OutputFile {
    Temporary(NamedTempFile),
    /// A device or a named pipe is written in place: a rename would destroy it.
    Special(File),
}

impl Pending {
    pub fn create(path: &Path, existing: Existing) -> Result<Self> {
        let fail = |e| Error::writing(path, &e);
        let target = if fs::metadata(path).is_ok_and(|about| !about.is_file()) {
            OutputFile::Special(File::options().write(true).open(path).map_err(fail)?)
        } else {
            refuse_existing(path, existing)?;
            let folder = path.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
            let open = |name: &Path| File::options().read(true).write(true).create_new(true).open(name);
            let file = tempfile::Builder::new().prefix(".fdsense-").suffix(".part").make_in(folder, open);
            OutputFile::Temporary(file.map_err(fail)?)
        };
        Ok(Self { target, path: path.to_owned(), existing })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn file(&self) -> &File {
        match &self.target {
            OutputFile::Temporary(file) => file.as_file(),
            OutputFile::Special(file) => file,
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file().write_all(bytes).map_err(|e| Error::writing(&self.path, &e))
    }

    /// Gives the file its final name.
    pub fn commit(self) -> Result<()> {
        commit_all(vec![self])
    }

    fn rename(self) -> Result<()> {
        let OutputFile::Temporary(file) = self.target else { return Ok(()) };
        file.persist(&self.path).map(drop).map_err(|e| Error::writing(&self.path, &e.error))
    }
}

/// Gives files that belong together their final names, once all of them are safely on disk.
pub fn commit_all(files: Vec<Pending>) -> Result<()> {
    for pending in &files {
        if let OutputFile::Temporary(file) = &pending.target {
            // Some file systems report a full disk only here.
            file.as_file().sync_data().map_err(|e| Error::writing(&pending.path, &e))?;
            refuse_existing(&pending.path, pending.existing)?;
        }
    }
    files.into_iter().try_for_each(Pending::rename)
}

/// Writes a whole file in one step.
pub fn write(path: &Path, bytes: &[u8], existing: Existing) -> Result<()> {
    let mut pending = Pending::create(path, existing)?;
    pending.write(bytes)?;
    pending.commit()
}

/// Replaces a file in one step, without waiting for the disk.
pub fn replace_unsynced(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut pending = Pending::create(path, Existing::Replace)?;
    pending.write(bytes)?;
    pending.rename()
}

/// Makes `name` another name of `target`, in place of whatever is there.
pub fn link(target: &Path, name: &Path) -> Result<()> {
    #[cfg(not(unix))]
    use std::fs::hard_link as make_link;
    #[cfg(unix)]
    use std::os::unix::fs::symlink as make_link;
    fs::remove_file(name).ok();
    make_link(target, name).map_err(|e| Error::writing(name, &e))
}

/// Fails if `path` could not be written. A device or a pipe is not opened, since its reader would see that.
pub fn check_writable(path: &Path, existing: Existing) -> Result<()> {
    let is_special = path.exists() && !path.is_file() && !path.is_dir();
    if is_special { Ok(()) } else { Pending::create(path, existing).map(drop) }
}

/// Fails if a file is at `path` and may not be replaced.
pub fn refuse_existing(path: &Path, existing: Existing) -> Result<()> {
    if existing == Existing::Refuse && path.is_file() {
        let name = path.display();
        return Err(bad_input!("{name} already exists", "choose another name, or pass [key:force] to replace it"));
    }
    Ok(())
}

/// Makes `folder` and its parents, where they are missing.
pub fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|e| Error::writing(folder, &e))
}

/// Fails if `output` is one of `inputs`, under any name. `--force` does not lift this.
pub fn refuse_input(output: &Path, inputs: &[PathBuf]) -> Result<()> {
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
        let name = output.display();
        return Err(bad_input!("{name} is an input of this command", "write the output under another name"));
    }
    Ok(())
}

/// A [`Pending`] text file that is written line by line.
pub struct LineWriter {
    pending: Pending,
    lines: std::io::BufWriter<File>,
}

impl LineWriter {
    pub fn create(path: &Path, existing: Existing) -> Result<Self> {
        let pending = Pending::create(path, existing)?;
        let file = pending.file().try_clone().map_err(|e| Error::writing(path, &e))?;
        Ok(Self { pending, lines: std::io::BufWriter::new(file) })
    }

    pub fn write_line(&mut self, line: std::fmt::Arguments<'_>) -> Result<()> {
        writeln!(self.lines, "{line}").map_err(|e| Error::writing(self.pending.path(), &e))
    }

    pub fn commit(mut self) -> Result<()> {
        self.lines.flush().map_err(|e| Error::writing(self.pending.path(), &e))?;
        self.pending.commit()
    }
}
