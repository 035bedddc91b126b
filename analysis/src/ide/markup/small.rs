//! Markdown for a hover in a small box, where a picture must be seen whole without scrolling.
//!
//! The sizes are in pixels, and are those of VS Code with its default font.

use itertools::Itertools;

use super::{Block, HEAP_DESCRIPTION, IMAGE_WIDTH, Markup, fenced, image, inline};
use crate::basics::diagnostic::Diagnostic;
use crate::ide::Picture;

const BOX_HEIGHT: usize = 250;
/// With less room than this, a picture goes before the text.
const LEAST_PICTURE_HEIGHT: usize = 90;
const LINE_HEIGHT: usize = 19;
const BLOCK_SPACING: usize = 10;
/// The row of actions that comes with a diagnostic.
const ACTIONS_HEIGHT: usize = 24;
const LETTERS_PER_LINE: usize = 88;

/// What a hover's heap is a model of.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::ide) enum HeapOwner {
    /// A check or a predicate, whose explanation has the whole picture.
    Item,
    Subformula,
}

impl Markup {
    /// Leaves out the verdict.
    pub(in crate::ide) fn drop_headline(&mut self) {
        self.0.retain(|block| !matches!(block, Block::Headline(..)));
        self.0.pop_if(|block| matches!(block, Block::Divider));
    }

    /// For a box that also shows these diagnostics. The first heap is an image alone, with its caption beside it.
    pub(in crate::ide) fn into_small_markdown(self, diagnostics: &[Diagnostic], owner: HeapOwner) -> String {
        let Some(picture) = self.picture().cloned() else { return self.to_markdown(true) };
        let mut before = self.0;
        let place = before.iter().take_while(|block| !matches!(block, Block::Heap(_))).count();
        let mut after = before.split_off(place + 1);
        before.pop();
        let caption = match before.pop_if(|block| matches!(block, Block::Prose(text) if text.ends_with(':')))
        {
            Some(Block::Prose(text)) => inline(text.trim_end_matches(':')),
            _ => String::new(),
        };
        let free = BOX_HEIGHT.saturating_sub(height_of_diagnostics(diagnostics) + 2 * BLOCK_SPACING);
        let mut room = free.saturating_sub(before.iter().map(Block::height).sum());
        if room < LEAST_PICTURE_HEIGHT {
            after.splice(..0, before.drain(..));
            room = free.max(LEAST_PICTURE_HEIGHT);
        }
        let parts = [
            Markup(before).to_markdown(true),
            figure(&picture, &caption, room, owner),
            Markup(after).to_markdown(true),
        ];
        parts.iter().filter(|part| !part.is_empty()).join("\n\n")
    }
}

impl Block {
    fn height(&self) -> usize {
        let lines = match self {
            Block::Headline(word, rest) => wrapped_lines(&format!("{word}{rest}")),
            Block::Prose(text) | Block::Note(text) | Block::Source(text) => wrapped_lines(text),
            Block::List(items) => items.iter().map(|item| wrapped_lines(item)).sum(),
            Block::Heap(picture) => wrapped_lines(&picture.to_text()),
            Block::Divider => 0,
        };
        lines * LINE_HEIGHT + BLOCK_SPACING
    }
}

fn figure(picture: &Picture, caption: &str, height: usize, owner: HeapOwner) -> String {
    let description = match owner {
        HeapOwner::Item => HEAP_DESCRIPTION,
        HeapOwner::Subformula => "a model of the subformula",
    };
    let in_text = || fenced("text", &picture.to_text());
    let fitted = picture.fitted(IMAGE_WIDTH, height);
    let Some((image, is_whole)) = fitted.and_then(|it| Some((image(&it.svg, description)?, it.is_whole)))
    else {
        return format!("{caption}\n\n{}", in_text());
    };
    let figure = format!("{image} {caption}").trim_end().to_owned();
    if is_whole || owner == HeapOwner::Item { figure } else { format!("{figure}\n\n{}", in_text()) }
}

fn height_of_diagnostics(diagnostics: &[Diagnostic]) -> usize {
    let height = |diagnostic: &Diagnostic| {
        // The editor adds the code to the message, and a place to each related one.
        let own = wrapped_lines(&format!("{} sid({})", diagnostic.message, diagnostic.code.as_str()));
        let related =
            diagnostic.related.iter().map(|related| wrapped_lines(&format!("{:20}{}", "", related.message)));
        let related: usize = related.map(|lines| lines * LINE_HEIGHT + BLOCK_SPACING).sum();
        own * LINE_HEIGHT + BLOCK_SPACING + related
    };
    diagnostics.iter().map(height).sum::<usize>() + if diagnostics.is_empty() { 0 } else { ACTIONS_HEIGHT }
}

fn wrapped_lines(text: &str) -> usize {
    text.lines().map(|line| line.chars().count().div_ceil(LETTERS_PER_LINE).max(1)).sum()
}
