//! Reads a crate's modules, and follows each path in them to the module that defines what it names.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::buffer::{Cursor, TokenBuffer};
use syn::visit::{self, Visit};
use syn::{Attribute, Expr, ExprLit, Item, Lit, UseTree};

/// From the crate's root, which is the empty path.
pub type ModulePath = Vec<String>;
/// A path as it is written.
type Segments = Vec<String>;

pub struct Crate {
    modules: BTreeMap<ModulePath, Module>,
    pub imports: Vec<Import>,
}

pub struct Import {
    pub user: ModulePath,
    pub definer: ModulePath,
    pub written: String,
}

#[derive(Default)]
struct Module {
    /// The lines of its `//!` comment.
    header: Vec<String>,
    defined: BTreeSet<String>,
    /// By the name that a `use` brings in.
    used: BTreeMap<String, Segments>,
    globs: Vec<Segments>,
    mentioned: BTreeSet<Segments>,
}

/// A module and a function may share a name.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Module,
    Anything,
}

/// The lookups that are under way, since globs may import each other.
type Trail = Vec<(ModulePath, String)>;

impl Crate {
    pub fn read(sources: &Path) -> Crate {
        let mut library = Crate { modules: BTreeMap::new(), imports: Vec::new() };
        let root = Some(sources.join("lib.rs"))
            .filter(|file| file.exists())
            .unwrap_or_else(|| sources.join("main.rs"));
        library.add(Vec::new(), &[], &parsed(&root).items, sources);
        library.imports = library.resolved_imports();
        library
    }

    fn resolved_imports(&self) -> Vec<Import> {
        let mut imports = Vec::new();
        for (user, module) in &self.modules {
            for path in &module.mentioned {
                let definer = self.resolve(user, path, Wanted::Anything, &mut Trail::new());
                imports.extend(definer.map(|definer| Import {
                    user: user.clone(),
                    definer,
                    written: path.join("::"),
                }));
            }
        }
        imports
    }

    /// Each module, with the lines of its `//!` comment.
    pub fn headers(&self) -> impl Iterator<Item = (&ModulePath, &[String])> {
        self.modules.iter().map(|(path, module)| (path, &module.header[..]))
    }

    fn add(&mut self, path: ModulePath, header: &[Attribute], items: &[Item], folder: &Path) {
        let mut module = Module { header: header.iter().filter_map(doc_line).collect(), ..Module::default() };
        for item in items.iter().filter(|item| !is_for_tests(attributes(item))) {
            let Item::Mod(child) = item else {
                module.defined.extend(defined_name(item).map(ToString::to_string));
                module.visit_item(item);
                continue;
            };
            let name = child.ident.to_string();
            let (file, folder) = (folder.join(format!("{name}.rs")), folder.join(&name));
            let path = [&path[..], &[name]].concat();
            if let Some((_, items)) = &child.content {
                self.add(path, &child.attrs, items, &folder);
            } else {
                let file = parsed(&if file.exists() { file } else { folder.join("mod.rs") });
                self.add(path, &file.attrs, &file.items, &folder);
            }
        }
        self.modules.insert(path, module);
    }

    /// The module that the path names, or that defines what it names. `None` outside the crate.
    fn resolve(
        &self,
        from: &ModulePath,
        path: &[String],
        wanted: Wanted,
        trail: &mut Trail,
    ) -> Option<ModulePath> {
        let [name, rest @ ..] = path else { return Some(from.clone()) };
        let module = match name.as_str() {
            "crate" => Vec::new(),
            "self" => from.clone(),
            "super" => from.split_last()?.1.to_vec(),
            _ if rest.is_empty() => return self.look_up(from, name, wanted, trail),
            _ => match self.look_up(from, name, Wanted::Module, trail) {
                Some(module) => module,
                // The rest is a variant or an associated item.
                None => return self.look_up(from, name, wanted, trail),
            },
        };
        self.resolve(&module, rest, wanted, trail)
    }

    fn look_up(
        &self,
        within: &ModulePath,
        name: &str,
        wanted: Wanted,
        trail: &mut Trail,
    ) -> Option<ModulePath> {
        let (module, lookup) = (&self.modules[within], (within.clone(), name.to_owned()));
        let child = [&within[..], &[name.to_owned()]].concat();
        if wanted == Wanted::Anything && module.defined.contains(name) {
            return Some(within.clone());
        }
        if self.modules.contains_key(&child) {
            return Some(child);
        }
        if trail.contains(&lookup) {
            return None;
        }
        trail.push(lookup);
        let found = match module.used.get(name) {
            Some(path) => self.resolve(within, path, wanted, trail),
            None => module.globs.iter().find_map(|glob| {
                let source = self.resolve(within, glob, Wanted::Module, trail)?;
                self.look_up(&source, name, wanted, trail)
            }),
        };
        trail.pop();
        found
    }
}

impl Module {
    fn add_use(&mut self, prefix: &[String], tree: &UseTree) {
        let longer = |name: &syn::Ident| match name == "self" && !prefix.is_empty() {
            true => prefix.to_vec(),
            false => [prefix, &[name.to_string()]].concat(),
        };
        match tree {
            UseTree::Path(path) => self.add_use(&longer(&path.ident), &path.tree),
            UseTree::Group(group) => group.items.iter().for_each(|tree| self.add_use(prefix, tree)),
            UseTree::Name(name) => {
                let path = longer(&name.ident);
                self.used.insert(path.last().unwrap().clone(), path.clone());
                self.mentioned.insert(path);
            }
            UseTree::Rename(rename) => {
                self.used.insert(rename.rename.to_string(), longer(&rename.ident));
                self.mentioned.insert(longer(&rename.ident));
            }
            UseTree::Glob(_) => {
                self.globs.push(prefix.to_vec());
                self.mentioned.insert(prefix.to_vec());
            }
        }
    }

    /// A macro's arguments have no grammar, so every run of names joined by `::` counts.
    fn add_tokens(&mut self, mut cursor: Cursor) {
        while let Some((_, next)) = cursor.token_tree() {
            if let Some((inside, ..)) = cursor.any_group() {
                self.add_tokens(inside);
            }
            let (mut path, mut ahead) = (Vec::new(), Some(cursor));
            cursor = next;
            while let Some((name, after)) = ahead.and_then(Cursor::ident) {
                path.push(name.to_string());
                (cursor, ahead) = (after, after_colon(after).and_then(after_colon));
            }
            if path.len() > 1 {
                self.mentioned.insert(path);
            }
        }
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.mentioned.insert(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.add_tokens(TokenBuffer::new2(call.tokens.clone()).begin());
        visit::visit_macro(self, call);
    }

    fn visit_impl_item_fn(&mut self, method: &syn::ImplItemFn) {
        if !is_for_tests(&method.attrs) {
            visit::visit_impl_item_fn(self, method);
        }
    }
}

fn after_colon(cursor: Cursor) -> Option<Cursor> {
    cursor.punct().filter(|(sign, _)| sign.as_char() == ':').map(|(_, after)| after)
}

fn doc_line(attribute: &Attribute) -> Option<String> {
    match &attribute.meta.require_name_value().ok().filter(|it| it.path.is_ident("doc"))?.value {
        Expr::Lit(ExprLit { lit: Lit::Str(line), .. }) => Some(line.value().trim().to_owned()),
        _ => None,
    }
}

fn parsed(file: &Path) -> syn::File {
    let text = std::fs::read_to_string(file).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
    syn::parse_file(&text).unwrap_or_else(|error| panic!("{}: {error}", file.display()))
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| {
        attribute.path().is_ident("cfg")
            && attribute.parse_args::<syn::Ident>().is_ok_and(|name| name == "test")
    })
}

fn attributes(item: &Item) -> &[Attribute] {
    match item {
        Item::Const(item) => &item.attrs,
        Item::Enum(item) => &item.attrs,
        Item::Fn(item) => &item.attrs,
        Item::Impl(item) => &item.attrs,
        Item::Macro(item) => &item.attrs,
        Item::Mod(item) => &item.attrs,
        Item::Static(item) => &item.attrs,
        Item::Struct(item) => &item.attrs,
        Item::Trait(item) => &item.attrs,
        Item::Type(item) => &item.attrs,
        Item::Use(item) => &item.attrs,
        _ => &[],
    }
}

fn defined_name(item: &Item) -> Option<&syn::Ident> {
    match item {
        Item::Const(item) => Some(&item.ident),
        Item::Enum(item) => Some(&item.ident),
        Item::Fn(item) => Some(&item.sig.ident),
        Item::Macro(item) => item.ident.as_ref(),
        Item::Static(item) => Some(&item.ident),
        Item::Struct(item) => Some(&item.ident),
        Item::Trait(item) => Some(&item.ident),
        Item::Type(item) => Some(&item.ident),
        _ => None,
    }
}
