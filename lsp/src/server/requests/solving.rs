//! Requests that show what the solver found.

use sid_analysis::ide::{self, Verdict};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::server::session::{Session, compute};
use crate::server::to_proto;
use crate::server::view::View;

pub async fn hover(session: &Session, params: TextDocumentPositionParams) -> Result<Option<Hover>> {
    let Some(view) = session.view(&params.text_document.uri) else { return Ok(None) };
    let offset = view.buffer.text.offset(params.position);
    if let Some(job) = ide::hover_job(&view.snapshot, offset) {
        session.resume(&view, &job);
        session.solve(&view, job).await?;
    }
    compute(view, move |view, effort| {
        let (hover, abilities) = (ide::hover(&view.snapshot, offset, effort)?, view.surroundings.abilities);
        let range = Some(view.buffer.text.range(hover.range));
        let (kind, value) = if abilities.plain_hovers {
            (MarkupKind::PlainText, hover.markup.to_plain_text())
        } else if abilities.extensions.images && abilities.extensions.small_hovers {
            (MarkupKind::Markdown, hover.into_small_markdown(&view.snapshot, offset, &view.settings))
        } else {
            (MarkupKind::Markdown, hover.markup.to_markdown(abilities.extensions.images))
        };
        (!value.is_empty())
            .then_some(Hover { contents: HoverContents::Markup(MarkupContent { kind, value }), range })
    })
    .await
}

pub fn inlay_hints(view: &View, verdicts: &[Verdict], range: Range) -> Vec<InlayHint> {
    let hint = |hint: ide::InlayHint| InlayHint {
        position: view.buffer.text.position(hint.offset),
        label: hint.label.into(),
        kind: None,
        text_edits: None,
        padding_left: Some(hint.summary.is_some()),
        padding_right: Some(hint.summary.is_none()),
        tooltip: hint.summary.map(InlayHintTooltip::String),
        data: None,
    };
    ide::inlay_hints(&view.snapshot, verdicts, view.buffer.text.text_range(range))
        .into_iter()
        .map(hint)
        .collect()
}

pub fn code_lenses(view: &View, verdicts: &[Verdict]) -> Vec<CodeLens> {
    let lens = |lens: ide::CodeLens| {
        let command = to_proto::lens_command(view, lens)?;
        Some(CodeLens { range: view.buffer.text.range(lens.range), command: Some(command), data: None })
    };
    ide::code_lenses(&view.snapshot, verdicts).into_iter().filter_map(lens).collect()
}
