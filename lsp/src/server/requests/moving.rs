//! Keeps imports leading to their files when files or folders are renamed.

use std::path::{Component, Path, PathBuf};

use sid_analysis::ide::{self, Edit};
use sid_analysis::{Loader, Snapshot};
use sid_syntax::TextRange;
use tower_lsp::lsp_types::{FileRename, Url, WorkspaceEdit};

use crate::files::Disk;
use crate::server::spelling::without_dots;
use crate::server::to_proto::Locator;
use crate::server::view::Surroundings;

/// The old and the new path of each file or folder that moves.
struct Moves(Vec<(PathBuf, PathBuf)>);

/// The edit comes before the renaming, so it names the files by their old paths.
pub fn update_imports(surroundings: &Surroundings, renames: &[FileRename]) -> Option<WorkspaceEdit> {
    let path = |uri: &str| Url::parse(uri).ok()?.to_file_path().ok().map(|path| entry(&path));
    let moves = Moves(renames.iter().filter_map(|it| path(&it.old_uri).zip(path(&it.new_uri))).collect());
    let snapshots = surroundings.snapshots(None);
    let mut edits = Vec::new();
    for snapshot in &snapshots {
        let source = &snapshot.sources()[0];
        edits.extend(moves.edits(surroundings, snapshot).into_iter().map(|edit| (source, edit)));
    }
    (!edits.is_empty()).then(|| Locator::with_no_document(surroundings).workspace_edit(edits))?
}

impl Moves {
    fn edits(&self, surroundings: &Surroundings, snapshot: &Snapshot) -> Vec<Edit> {
        let source = &snapshot.sources()[0];
        let importer = surroundings.buffer(source.path()).map_or(source.path(), |buffer| &buffer.real);
        let edit = |range: TextRange| {
            let replacement = self.rewritten(importer, &source.text()[range])?;
            Some(Edit { path: source.path().into(), range, replacement })
        };
        ide::links(snapshot).into_iter().filter_map(|(range, _)| edit(range)).collect()
    }

    /// `None` if the import can stay as it is, or if no string can hold the new path.
    fn rewritten(&self, importer: &Path, written: &str) -> Option<String> {
        let reached = importer.parent()?.join(written);
        let (by_letter, on_disk) = (without_dots(&reached), entry(&reached));
        // After a link, `..` does not lead where its letters say.
        let old_target = if entry(&by_letter) == on_disk { by_letter } else { on_disk.clone() };
        let (new_importer, new_target) =
            (self.apply(importer), self.apply(&old_target).or_else(|| self.apply(&on_disk)));
        if new_importer.is_none() && new_target.is_none() {
            return None;
        }
        let (folder, target) =
            (new_importer.as_deref().unwrap_or(importer).parent()?, new_target.unwrap_or(old_target));
        if without_dots(&folder.join(written)) == target {
            return None;
        }
        let path = match relative(folder, &target).filter(|_| Path::new(written).is_relative()) {
            Some(path) if written.starts_with("./") && !path.starts_with("../") => format!("./{path}"),
            Some(path) => path,
            None => target.to_str()?.to_owned(),
        };
        (!path.contains(['"', '\n', '\r'])).then_some(path)
    }

    /// `None` if the path stays.
    fn apply(&self, path: &Path) -> Option<PathBuf> {
        self.0.iter().find_map(|(old, new)| {
            Some(new.components().chain(path.strip_prefix(old).ok()?.components()).collect())
        })
    }
}

/// The real path of a folder's entry. If that is a link, it is the link that a renaming moves.
fn entry(path: &Path) -> PathBuf {
    path.parent()
        .zip(path.file_name())
        .map_or_else(|| path.to_owned(), |(folder, name)| Disk.identify(folder).join(name))
}

/// With `/` on every system. `None` for a target on another drive.
fn relative(folder: &Path, target: &Path) -> Option<String> {
    let shared = folder.components().zip(target.components()).take_while(|(one, other)| one == other).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let steps: Option<Vec<&str>> =
        up.chain(target.components().skip(shared)).map(|step| step.as_os_str().to_str()).collect();
    Some(steps.filter(|_| shared > 0)?.join("/"))
}
