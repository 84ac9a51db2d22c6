//! Colours, type and spacing, in a light and a dark theme.

use eframe::egui::style::{HandleShape, ScrollAnimation, ScrollStyle};
use eframe::egui::{
    Color32, Context, CornerRadius, FontDefinitions, FontFamily, FontId, Frame, Margin, Panel, ScrollArea,
    Stroke, Style, TextStyle, Theme, Ui, Visuals, vec2,
};

use crate::chart::PALETTE;

/// What is drawn over the scene to mark a branch or a force. It shows against sky, leaves and white.
pub const MARK: Color32 = Color32::from_rgb(255, 150, 30);
/// The same, for what is about to be cut.
pub const DANGER: Color32 = Color32::from_rgb(235, 60, 60);

/// `is_plain` leaves out the effects that take many frames.
pub fn install(ctx: &Context, is_plain: bool) {
    let mut fonts = FontDefinitions::default();
    // The monospaced font has the arrows and shapes that the other lacks.
    fonts.families.entry(FontFamily::Proportional).or_default().push("Hack".into());
    ctx.set_fonts(fonts);
    ctx.all_styles_mut(space_out);
    ctx.style_mut_of(Theme::Dark, |style| paint(&mut style.visuals));
    ctx.style_mut_of(Theme::Light, |style| paint(&mut style.visuals));
    if is_plain {
        ctx.all_styles_mut(|style| {
            style.animation_time = 0.0;
            style.scroll_animation = ScrollAnimation::none();
            style.visuals.text_cursor.blink = false;
        });
    }
}

/// Makes what can be pressed large enough for a finger.
pub fn suit_fingers(ctx: &Context) {
    ctx.all_styles_mut(|style| {
        style.spacing.interact_size.y = 30.0;
        style.spacing.icon_width = 20.0;
        style.interaction.interact_radius = 10.0;
    });
}

/// Whether the window is as narrow as an upright tablet.
pub fn is_narrow(ctx: &Context) -> bool {
    ctx.content_rect().width() < 900.0
}

fn space_out(style: &mut Style) {
    style.text_styles.extend([
        (TextStyle::Heading, FontId::proportional(18.0)),
        (TextStyle::Body, FontId::proportional(13.5)),
        (TextStyle::Button, FontId::proportional(13.5)),
        (TextStyle::Small, FontId::proportional(11.5)),
        (TextStyle::Monospace, FontId::monospace(12.5)),
    ]);
    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(6.0, 5.0);
    spacing.button_padding = vec2(8.0, 3.0);
    spacing.interact_size.y = 22.0;
    spacing.slider_rail_height = 4.0;
    spacing.tooltip_width = 320.0;
    spacing.combo_height = 420.0;
    spacing.scroll = ScrollStyle::thin();
    style.interaction.selectable_labels = false;
}

/// One of two colours, written `0xrrggbb`.
pub fn pick(is_dark: bool, dark: u32, light: u32) -> Color32 {
    let [_, r, g, b] = if is_dark { dark } else { light }.to_be_bytes();
    Color32::from_rgb(r, g, b)
}

fn paint(visuals: &mut Visuals) {
    let is_dark = visuals.dark_mode;
    let pick = |dark, light| pick(is_dark, dark, light);
    visuals.panel_fill = pick(0x1f2325, 0xf4f4f0);
    visuals.window_fill = pick(0x262b2d, 0xfcfcfa);
    visuals.extreme_bg_color = pick(0x15181a, 0xffffff);
    visuals.faint_bg_color = pick(0x272c2e, 0xeaebe5);
    visuals.selection.bg_fill = pick(0x3b7548, 0xa9d6a4);
    visuals.selection.stroke = Stroke::new(1.0, pick(0xf0fff0, 0x11381a));
    visuals.hyperlink_color = pick(0x8fd394, 0x22702f);
    visuals.warn_fg_color = pick(0xf0b95a, 0x8f5a00);
    visuals.error_fg_color = pick(0xff8a80, 0xb3261e);
    visuals.weak_text_color = Some(pick(0x939c9a, 0x656b66));
    visuals.window_stroke.color = pick(0x3a4144, 0xd2d4cc);
    visuals.window_corner_radius = CornerRadius::same(8);
    visuals.menu_corner_radius = CornerRadius::same(6);
    visuals.slider_trailing_fill = true;
    visuals.indent_has_left_vline = false;

    let widgets = &mut visuals.widgets;
    widgets.noninteractive.bg_stroke.color = visuals.window_stroke.color;
    widgets.noninteractive.fg_stroke.color = pick(0xd0d6d3, 0x262a27);
    widgets.inactive.fg_stroke.color = pick(0xdde2df, 0x202421);
    let fills = [pick(0x343b3e, 0xdfe1d9), pick(0x434c50, 0xd0d4c9), pick(0x4d585c, 0xc2c8ba)];
    for (state, fill) in
        [&mut widgets.inactive, &mut widgets.hovered, &mut widgets.active].into_iter().zip(fills)
    {
        state.bg_fill = fill;
        state.weak_bg_fill = fill;
        state.corner_radius = CornerRadius::same(4);
    }
    // The ground of check boxes and sliders.
    widgets.inactive.bg_fill = pick(0x464f53, 0xd3d6cc);
    visuals.handle_shape = HandleShape::Rect { aspect_ratio: 0.55 };
}

/// The frame of a side or bottom panel. It needs no fill, since the window is cleared to its colour.
pub fn panel() -> Frame {
    Frame::new().inner_margin(Margin::symmetric(10, 8))
}

/// The frame of a row of menus, tools or figures.
pub fn bar() -> Frame {
    panel().inner_margin(Margin::symmetric(8, 4))
}

/// The panel at the left of every workspace.
pub fn side_panel(ui: &mut Ui, body: impl FnOnce(&mut Ui)) {
    let side = Panel::left("side").frame(panel()).resizable(true);
    side.default_size(340.0).size_range(320.0..=520.0).show(ui, body);
}

/// The part of a side panel that scrolls.
pub fn scrolling(ui: &mut Ui, name: &str, body: impl FnOnce(&mut Ui)) {
    ScrollArea::vertical().id_salt(name).auto_shrink(false).show(ui, body);
}

/// The frame of something that floats over the scene.
pub fn card(ui: &Ui) -> Frame {
    Frame::new().fill(ui.visuals().panel_fill.gamma_multiply(0.94)).corner_radius(7).inner_margin(6)
}

/// The colour of a line in a chart, as in the report.
pub fn series_color(ui: &Ui, index: usize) -> Color32 {
    match PALETTE[index % PALETTE.len()] {
        [0, 0, 0] => ui.visuals().strong_text_color(),
        [r, g, b] if ui.visuals().dark_mode => Color32::from_rgb(r, g, b).lerp_to_gamma(Color32::WHITE, 0.25),
        [r, g, b] => Color32::from_rgb(r, g, b),
    }
}
