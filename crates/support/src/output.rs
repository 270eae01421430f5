//! Files that appear under their final name whole, or not at all.

use crate::{Error, Result, Stop, bad_input};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Which files an output may replace: never one that its run has read or written.
#[derive(Clone, Debug, Default)]
pub struct Overwrite {
    may_replace: bool,
    run: Stop,
}

impl Overwrite {
    pub fn new(may_replace: bool, run: &Stop) -> Self {
        Self { may_replace, run: run.clone() }
    }

    /// The part of [`Overwrite::check`] that no flag lifts, for before anything else is said of the name.
    pub fn refuse_own_file(&self, path: &Path) -> Result<()> {
        self.run.record().refuse_own_file(path)
    }

    /// Fails if a file is at `path` and may not be replaced.
    pub fn check(&self, path: &Path) -> Result<()> {
        self.refuse_own_file(path)?;
        if !self.may_replace && path.is_file() {
            let name = path.display();
            return Err(bad_input!("{name} already exists", "choose another name, or pass [key:force] to replace it"));
        }
        Ok(())
    }

    /// For a file that is written in place, and not as a [`Pending`] one.
    pub fn note_written(&self, path: &Path) {
        self.run.record().note_output(path);
    }
}

/// A file being written under a temporary name. Dropping it removes it.
pub struct Pending {
    target: OutputFile,
    path: PathBuf,
    overwrite: Overwrite,
}

enum OutputFile {
    Temporary(NamedTempFile),
    /// A device or a named pipe is written in place: a rename would destroy it.
    Special(File),
}

impl Pending {
    pub fn create(path: &Path, overwrite: &Overwrite) -> Result<Self> {
        if path == Path::new("-") {
            return Err(bad_input!("this output cannot go to standard output", "name a file"));
        }
        let fail = |e| Error::writing(path, &e);
        let old = fs::metadata(path).ok();
        let target = if old.as_ref().is_some_and(|old| !old.is_file()) {
            OutputFile::Special(File::options().write(true).open(path).map_err(fail)?)
        } else {
            overwrite.check(path)?;
            let destination = destination_of(path);
            let folder = destination.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
            let open = |name: &Path| File::options().read(true).write(true).create_new(true).open(name);
            let file =
                tempfile::Builder::new().prefix(".fdsense-").suffix(".part").make_in(folder, open).map_err(fail)?;
            if let Some(old) = old {
                // Some file systems have no permissions to set.
                file.as_file().set_permissions(old.permissions()).ok();
            }
            OutputFile::Temporary(file)
        };
        Ok(Self { target, path: path.to_owned(), overwrite: overwrite.clone() })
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
        file.persist(destination_of(&self.path)).map_err(|e| Error::writing(&self.path, &e.error))?;
        self.overwrite.note_written(&self.path);
        Ok(())
    }
}

/// A symbolic link is written through. That of a SigMF data file is not: it is made by [`link`], and leads to a capture.
fn destination_of(path: &Path) -> PathBuf {
    let is_followed = path.is_symlink() && path.extension().is_none_or(|extension| extension != "sigmf-data");
    path.canonicalize().ok().filter(|_| is_followed).unwrap_or_else(|| path.to_owned())
}

/// Gives files that belong together their final names, once all of them are safely on disk.
pub fn commit_all(files: Vec<Pending>) -> Result<()> {
    for pending in &files {
        if let OutputFile::Temporary(file) = &pending.target {
            // Some file systems report a full disk only here.
            file.as_file().sync_data().map_err(|e| Error::writing(&pending.path, &e))?;
            pending.overwrite.check(&pending.path)?;
        }
    }
    files.into_iter().try_for_each(Pending::rename)
}

/// Writes a whole file in one step.
pub fn write(path: &Path, bytes: &[u8], overwrite: &Overwrite) -> Result<()> {
    let mut pending = Pending::create(path, overwrite)?;
    pending.write(bytes)?;
    pending.commit()
}

/// Replaces a file that the caller has claimed and keeps up to date. Unless it `is_final`, the disk is not waited for.
pub fn rewrite(path: &Path, bytes: &[u8], is_final: bool) -> Result<()> {
    let mut pending = Pending::create(path, &Overwrite::new(true, &Stop::default()))?;
    pending.write(bytes)?;
    if is_final { pending.commit() } else { pending.rename() }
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
pub fn check_writable(path: &Path, overwrite: &Overwrite) -> Result<()> {
    let is_special = path.exists() && !path.is_file() && !path.is_dir();
    if is_special { Ok(()) } else { Pending::create(path, overwrite).map(drop) }
}

/// Makes `folder` and its parents, where they are missing.
pub fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|e| Error::writing(folder, &e))
}

/// A [`Pending`] text file that is written line by line, or standard output for `-`.
pub enum LineWriter {
    File(Pending, io::BufWriter<File>),
    /// Under its final name, where each line can be read at once.
    InPlace(PathBuf, io::LineWriter<File>),
    StandardOutput,
}

impl LineWriter {
    pub fn create(path: &Path, overwrite: &Overwrite) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::StandardOutput);
        }
        let pending = Pending::create(path, overwrite)?;
        let file = pending.file().try_clone().map_err(|e| Error::writing(path, &e))?;
        Ok(Self::File(pending, io::BufWriter::new(file)))
    }

    /// For a run with no end in sight, whose lines cannot be had again if it is killed.
    pub fn in_place(path: &Path, overwrite: &Overwrite) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::StandardOutput);
        }
        overwrite.check(path)?;
        let file = File::create(path).map_err(|e| Error::writing(path, &e))?;
        overwrite.note_written(path);
        Ok(Self::InPlace(path.to_owned(), io::LineWriter::new(file)))
    }

    /// Returns false if the reader of standard output has gone.
    pub fn write_line(&mut self, line: std::fmt::Arguments<'_>) -> Result<bool> {
        match self {
            Self::File(pending, lines) => writeln!(lines, "{line}").map_err(|e| Error::writing(pending.path(), &e))?,
            Self::InPlace(path, lines) => writeln!(lines, "{line}").map_err(|e| Error::writing(path, &e))?,
            Self::StandardOutput => match writeln!(io::stdout(), "{line}") {
                Err(e) if e.kind() == io::ErrorKind::BrokenPipe => return Ok(false),
                written => written.map_err(|e| Error::writing(Path::new("standard output"), &e))?,
            },
        }
        Ok(true)
    }

    pub fn commit(self) -> Result<()> {
        let Self::File(pending, mut lines) = self else { return Ok(()) };
        lines.flush().map_err(|e| Error::writing(pending.path(), &e))?;
        pending.commit()
    }
}
