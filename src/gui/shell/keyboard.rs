//! Giving the keyboard back to where it was, after a menu or a prompt has had it.

use egui::{Context, Id, Popup};

#[derive(Default)]
pub struct Keyboard {
    /// What had the keyboard when nothing lay over the window.
    home: Option<Id>,
    state: State,
    /// Whether a text input had the keyboard at the end of the last frame.
    was_typing: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Home,
    /// In the menu bar, a menu or a prompt.
    Away,
    /// That has just closed, and egui keeps the focus on its last widget for a frame.
    Returning(Option<Id>),
}

impl Keyboard {
    /// Whether Esc has no menu, prompt or input to leave. egui acts on Esc before any view is
    /// drawn, so only the last frame can tell.
    pub fn is_escape_free(&self) -> bool {
        self.state != State::Away && !self.was_typing
    }

    /// For someone who goes to the menus by key while nothing has the keyboard.
    pub fn return_at_least_to(&mut self, fallback: Id) {
        self.home.get_or_insert(fallback);
    }

    /// Ends a frame. `is_borrowed` says whether the menu bar or a prompt has the keyboard.
    pub fn follow(&mut self, context: &Context, is_borrowed: bool) {
        let focused = context.memory(|memory| memory.focused());
        self.was_typing = context.text_edit_focused();
        self.state = match self.state {
            _ if is_borrowed || Popup::is_any_open(context) => State::Away,
            State::Away => {
                context.request_repaint();
                State::Returning(focused.filter(|&id| !is_in_window(context, id)))
            }
            State::Returning(closed) => {
                // A command or a click may have handed the keyboard to something else.
                if let Some(home) = self.home
                    && (focused.is_none() || focused == closed)
                {
                    context.memory_mut(|memory| memory.request_focus(home));
                    context.request_repaint();
                }
                State::Home
            }
            State::Home => {
                self.home = focused;
                State::Home
            }
        };
    }
}

/// Whether a widget lies in the window itself, and not in a menu or a prompt above it.
fn is_in_window(context: &Context, id: Id) -> bool {
    let widget = context.read_response(id);
    widget.is_some_and(|widget| widget.layer_id.order == egui::Order::Background)
}
