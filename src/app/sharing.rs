//! Copying a link to the work, and opening one.

use eframe::egui::{Context, Event};

use super::App;
use super::document::Document;
use super::notices::Tone;
use crate::link::Link;
use crate::system;

/// A desktop knows of no site but the one that `scripts/web` serves.
const LOCAL_SITE: &str = "http://localhost:8080/";

impl App {
    pub(super) fn copy_link(&mut self, ctx: &Context) {
        let link = Link::new(&self.document.stem(), &self.document.content, self.grower.registry());
        let made = link.and_then(|link| Ok((link.fragment()?, link.needs)));
        let Some((fragment, needs)) = self.notices.check(made) else { return };
        let (address, news) = match &mut self.host {
            Some(host) => {
                host.addressed = Some(self.document.content.clone());
                (host.page.set_fragment(&fragment), "The link is copied, and is in the address bar.")
            }
            None => (
                format!("{LOCAL_SITE}#{fragment}"),
                "The link is copied. Paste it into any arborlab window, or put your site's address before its #.",
            ),
        };
        ctx.copy_text(address);
        if needs.is_empty() {
            self.notices.add(Tone::News, news);
        } else {
            let needs = needs.join(", ");
            self.notices.add(
                Tone::Warning,
                format!("The link is copied, but it cannot hold {needs}. Send that with it."),
            );
        }
    }

    /// Opens the work that an address holds, or says why it cannot.
    pub fn open_link(&mut self, ctx: &Context, address: &str) {
        let link = if system::IN_BROWSER { Link::parse_with_files(address) } else { Link::parse(address) };
        let Some(Link { name, content, mut needs }) = self.notices.check(link) else { return };
        needs.retain(|file| !system::is_file(file));
        if !needs.is_empty() {
            self.notices.ask_for_files(format!("This link needs {}. Drop that here.", needs.join(", ")));
        }
        if let Some(host) = &mut self.host {
            host.addressed = Some(content.clone());
        }
        // After a reload, the address may hold the very work that was kept.
        if content != self.document.content {
            self.replace(ctx, Document::new(&name, content));
        }
    }

    pub(super) fn take_pasted_link(&mut self, ctx: &Context) {
        let link_in = |event: &Event| match event {
            Event::Paste(text) if Link::is_in(text) => Some(text.clone()),
            _ => None,
        };
        if !ctx.text_edit_focused()
            && let Some(address) = ctx.input(|input| input.events.iter().find_map(link_in))
        {
            self.open_link(ctx, &address);
        }
    }
}
