//! The menus.

use egui::containers::menu::SubMenuButton;
use egui::{
    Atom, AtomExt, Button, FocusDirection, Key, Popup, Rect, Response, RichText, Role, ScrollArea,
    Ui, WidgetInfo, vec2,
};

use super::preview::{COLOURINGS, list_forms};
use super::{Dispatcher, Scene, help, top_bar, tree};
use crate::deflate::Alphabet;
use crate::gui::state::{Action, Command, Go, Menu, Origin, SAMPLES, Settings, ThemeChoice};
use crate::gui::widgets::icon::Icon;
use crate::units::printable_path;

const MENU_WIDTH: f32 = 220.0;
/// The top bar, and the margins of a menu below it.
const MENU_BAR_ROOM: f32 = 56.0;

/// The column at the left of a menu that holds check marks and radio dots.
const MARK_WIDTH: f32 = 14.0;

/// The role of a menu item that has an on/off state.
fn get_toggle_role(command: Command) -> Option<Role> {
    use Command::*;
    match (command, command.entry().menu) {
        (_, Menu::Tab | Menu::Theme) => Some(Role::MenuItemRadio),
        (_, Menu::Maximise)
        | (
            ToggleFollow | ToggleReadingLayout | ToggleSidebar | ToggleWrapping | ToggleOffsets
            | ToggleOverview,
            _,
        ) => Some(Role::MenuItemCheckBox),
        _ => None,
    }
}

fn build_indented_button(label: &str) -> Button<'_> {
    Button::new((Atom::default().atom_size(vec2(MARK_WIDTH, 0.0)), label))
}

/// Paints the state of a check box item or a radio item, and exposes it to screen readers.
fn mark_item(ui: &Ui, response: &Response, role: Role, label: &str, is_on: bool) {
    response.widget_info(|| WidgetInfo::selected(role, response.enabled(), is_on, label));
    if !is_on {
        return;
    }
    let offset = vec2(ui.spacing().button_padding.x + MARK_WIDTH / 2.0, 0.0);
    let centre = response.rect.left_center() + offset;
    let colour = ui.style().interact(response).text_color();
    if role == Role::MenuItemRadio {
        ui.painter().circle_filled(centre, 3.0, colour);
    } else {
        Icon::Check.paint(ui.painter(), Rect::from_pos(centre), colour);
    }
}

/// The menu item of `command`. `is_on` has no effect unless it is a toggle or a radio item.
pub fn command_item(ui: &mut Ui, dispatcher: &Dispatcher, command: Command, is_on: bool) {
    labelled_item(ui, dispatcher, command, command.entry().label, is_on);
}

fn labelled_item(ui: &mut Ui, dispatcher: &Dispatcher, command: Command, label: &str, is_on: bool) {
    let role = get_toggle_role(command);
    let button = if role.is_some() || command.entry().menu == Menu::View {
        build_indented_button(label)
    } else {
        Button::new(label)
    };
    let shortcut = command.shortcut(dispatcher.likeliest);
    let shortcut = shortcut.map(|shortcut| help::keys(ui, &shortcut));
    let button = button.shortcut_text(shortcut.unwrap_or_default());
    let response = ui.add_enabled(dispatcher.allows(command), button);
    if let Some(role) = role {
        mark_item(ui, &response, role, label, is_on);
    }
    if response.clicked() {
        dispatcher.post(command);
        // A click closes the menu by itself, but Enter does not.
        ui.close();
    }
}

/// A submenu of View. `shortcut` is the key that cycles through its items.
fn view_submenu(ui: &mut Ui, label: &str, shortcut: &str, items: impl FnOnce(&mut Ui)) {
    let arrow = (
        RichText::new(shortcut).weak(),
        SubMenuButton::arrow_atom(None),
    );
    let button = build_indented_button(label).right_text(arrow);
    let (response, _) = SubMenuButton::from_button(button).ui(ui, items);
    response.accessible_name(label);
}

fn set_item_spacing(ui: &mut Ui) {
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.spacing_mut().button_padding.x = 7.0;
}

/// Returns whether one of its titles has the keyboard.
pub fn bar(
    ui: &mut Ui,
    dispatcher: &Dispatcher,
    scene: Option<&Scene>,
    settings: &Settings,
    takes_focus: bool,
) -> bool {
    let save_label = match scene {
        Some(scene) => top_bar::label(scene, Command::Save),
        None => Command::Save.entry().label,
    };
    let menus = Menus {
        dispatcher,
        scene,
        settings,
        save_label,
    };
    menus.bar(ui, takes_focus)
}

/// A menu that scrolls where the window is too low for it.
fn scrolling_menu(ui: &mut Ui, title: &str, entries: impl FnOnce(&mut Ui)) -> egui::Response {
    let height = ui.content_rect().height() - MENU_BAR_ROOM;
    let scroll = ScrollArea::vertical()
        .max_height(height)
        .min_scrolled_height(height);
    let menu = ui.menu_button(title, |ui| {
        scroll.show(ui, |ui| {
            entries(ui);
            reveal_focus(ui);
        })
    });
    menu.response
}

/// Scrolls to the entry that the keys have reached.
fn reveal_focus(ui: &Ui) {
    if let Some(id) = ui.memory(|memory| memory.focused())
        && let Some(entry) = ui.ctx().read_response(id)
        && entry.layer_id == ui.layer_id()
        && entry.gained_focus()
    {
        ui.scroll_to_rect(entry.rect, None);
    }
}

struct Menus<'a> {
    dispatcher: &'a Dispatcher<'a>,
    scene: Option<&'a Scene<'a>>,
    settings: &'a Settings,
    save_label: &'a str,
}

impl Menus<'_> {
    fn bar(&self, ui: &mut Ui, takes_focus: bool) -> bool {
        egui::containers::menu::menu_style(ui.style_mut());
        ui.spacing_mut().button_padding.x = 7.0;
        ui.spacing_mut().item_spacing.x = 0.0;
        let buttons = [
            self.menu(ui, "File", Menu::File),
            self.menu(ui, "View", Menu::View),
            self.menu(ui, "Go", Menu::Go),
            self.menu(ui, "Help", Menu::Help),
        ];
        if takes_focus {
            buttons[0].request_focus();
        }
        if let Some(focused) = buttons.iter().find(|button| button.has_focus())
            && !Popup::is_any_open(ui)
            && ui.input(|input| input.key_pressed(Key::ArrowDown))
        {
            // Otherwise the key would move the focus to whatever lies below the bar.
            ui.memory_mut(|memory| memory.move_focus(FocusDirection::None));
            Popup::open_id(ui, Popup::default_response_id(focused));
            ui.request_repaint();
        }
        // With one menu open, pointing at another opens that.
        let is_open = |button| Popup::is_id_open(ui, Popup::default_response_id(button));
        let pointed = buttons.iter().find(|button| button.hovered());
        if let Some(pointed) = pointed
            && !is_open(pointed)
            && buttons.iter().any(is_open)
        {
            Popup::open_id(ui, Popup::default_response_id(pointed));
            ui.request_repaint();
        }
        buttons.iter().any(egui::Response::has_focus)
    }

    fn menu(&self, ui: &mut Ui, title: &str, menu: Menu) -> egui::Response {
        scrolling_menu(ui, title, |ui| self.entries(ui, menu))
    }

    fn entries(&self, ui: &mut Ui, menu: Menu) {
        set_item_spacing(ui);
        ui.set_min_width(MENU_WIDTH);
        let mut group = 0;
        for entry in menu.entries() {
            if entry.command.is_occasional() && !self.dispatcher.allows(entry.command) {
                continue;
            }
            if group != entry.group {
                group = entry.group;
                ui.separator();
            }
            self.item(ui, entry.command);
            self.submenus_after(ui, entry.command);
        }
    }

    fn item(&self, ui: &mut Ui, command: Command) {
        let Self {
            dispatcher,
            scene,
            settings,
            ..
        } = *self;
        match (command, scene) {
            (Command::Save, _) => labelled_item(ui, dispatcher, command, self.save_label, false),
            (Command::ToggleHex, Some(scene)) => {
                let current = scene.session.form();
                self.radio_group(ui, command, list_forms(scene), current, Action::SetForm);
            }
            (Command::NextColouring, Some(scene)) => {
                let current = scene.view.colouring;
                self.radio_group(ui, command, &COLOURINGS, current, Action::SetColouring);
            }
            (Command::NextTree, Some(scene)) => {
                let choices = Alphabet::ALL.map(|alphabet| (alphabet, tree::title(alphabet)));
                self.radio_group(
                    ui,
                    command,
                    &choices,
                    scene.selection.alphabet,
                    |alphabet| {
                        dispatcher.post(Command::ShowTree);
                        Go::Alphabet(alphabet).into()
                    },
                );
            }
            (Command::ToggleSidebar, _) => {
                command_item(ui, dispatcher, command, settings.sidebar_shown);
            }
            _ => {
                let is_on = ThemeChoice::of(command) == Some(settings.theme)
                    || scene.is_some_and(|scene| scene.is_checked(command));
                command_item(ui, dispatcher, command, is_on);
            }
        }
    }

    /// A submenu of radio items for the setting that `command` cycles through.
    fn radio_group<T: Copy + PartialEq>(
        &self,
        ui: &mut Ui,
        command: Command,
        choices: &[(T, &str)],
        current: T,
        to_action: impl Fn(T) -> Action,
    ) {
        let entry = command.entry();
        let shortcut = entry.shortcut.map(|shortcut| help::keys(ui, &shortcut));
        let items = |ui: &mut Ui| {
            set_item_spacing(ui);
            for &(choice, label) in choices {
                let response = ui.add(build_indented_button(label));
                mark_item(ui, &response, Role::MenuItemRadio, label, choice == current);
                if response.clicked() {
                    self.dispatcher.post(to_action(choice));
                    ui.close();
                }
            }
        };
        ui.add_enabled_ui(self.dispatcher.allows(command), |ui| {
            view_submenu(ui, entry.label, &shortcut.unwrap_or_default(), items);
        });
    }

    fn submenus_after(&self, ui: &mut Ui, command: Command) {
        match command {
            Command::Open => self.openers(ui),
            Command::Reload
                if Menu::Damage
                    .entries()
                    .any(|it| self.dispatcher.allows(it.command)) =>
            {
                self.menu(ui, "Damage location", Menu::Damage);
            }
            Command::Save => {
                self.menu(ui, "Export", Menu::Export);
                if self.dispatcher.allows(Command::SaveAll) {
                    self.menu(ui, "Archive", Menu::Archive);
                }
                self.menu(ui, "Selection", Menu::Selection);
            }
            Command::ToggleSidebar => {
                for (label, menu) in [
                    ("Tab", Menu::Tab),
                    ("Map", Menu::Map),
                    ("Maximise", Menu::Maximise),
                ] {
                    view_submenu(ui, label, "", |ui| self.entries(ui, menu));
                }
            }
            Command::ZoomReset => view_submenu(ui, "Theme", "", |ui| self.entries(ui, Menu::Theme)),
            Command::Back => {
                self.menu(ui, "Step", Menu::Step);
            }
            _ => {}
        }
    }

    fn openers(&self, ui: &mut Ui) {
        let item = |ui: &mut Ui, label: &str, action| {
            if ui.button(label).clicked() {
                self.dispatcher.post(action);
                ui.close();
            }
        };
        ui.add_enabled_ui(!self.settings.recent.is_empty(), |ui| {
            scrolling_menu(ui, "Open recent", |ui| {
                for path in &self.settings.recent {
                    let open = Action::Open(Origin::Path(path.clone()));
                    item(ui, &printable_path(path), open);
                }
                ui.separator();
                item(ui, "Clear list", Action::ForgetRecent);
            })
        });
        scrolling_menu(ui, "Open sample", |ui| {
            for (number, sample) in SAMPLES.iter().enumerate() {
                item(ui, sample.name, Action::Open(Origin::Sample(number)));
            }
        });
    }
}
