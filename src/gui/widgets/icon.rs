//! Icons, painted so that they are sharp at any zoom and need no font.

use egui::{Color32, Painter, Rect, Shape, Stroke, vec2};

use crate::diagnostic::{Severity, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Icon {
    Check,
    Cross,
    Alert,
    Info,
    Left,
    Right,
    Up,
    Down,
    SkipLeft,
    SkipRight,
    Play,
    Pause,
    Plus,
    Minus,
    Maximise,
    Restore,
}

impl Icon {
    pub fn of_status(status: Status) -> Self {
        match status {
            Status::Ok => Self::Check,
            Status::Warning => Self::Alert,
            Status::Damaged | Status::Unsupported => Self::Cross,
        }
    }

    pub fn of_severity(severity: Severity) -> Self {
        match severity {
            Severity::Note => Self::Info,
            Severity::Warning => Self::Alert,
            Severity::Error => Self::Cross,
        }
    }

    /// The mark on a column that is sorted by.
    pub fn of_order(is_descending: bool) -> Self {
        if is_descending { Self::Down } else { Self::Up }
    }

    /// Paints the icon, 12 points wide, in the middle of `rect`.
    pub fn paint(self, painter: &Painter, rect: Rect, colour: Color32) {
        let points = |offsets: &[(f32, f32)]| {
            offsets
                .iter()
                .map(|&(x, y)| rect.center() + vec2(x, y))
                .collect::<Vec<_>>()
        };
        let strokes: &[&[(f32, f32)]] = match self {
            Self::Check => &[&[(-4.5, 0.5), (-1.5, 3.5), (4.5, -3.5)]],
            Self::Cross => &[&[(-3.5, -3.5), (3.5, 3.5)], &[(-3.5, 3.5), (3.5, -3.5)]],
            Self::Alert => &[&[(0.0, -5.0), (0.0, 1.5)], &[(0.0, 3.2), (0.0, 5.0)]],
            Self::Info => &[&[(0.0, -5.0), (0.0, -3.2)], &[(0.0, -1.5), (0.0, 5.0)]],
            Self::Left => &[&[(2.0, -4.0), (-2.0, 0.0), (2.0, 4.0)]],
            Self::Right => &[&[(-2.0, -4.0), (2.0, 0.0), (-2.0, 4.0)]],
            Self::Up => &[&[(-4.0, 2.0), (0.0, -2.0), (4.0, 2.0)]],
            Self::Down => &[&[(-4.0, -2.0), (0.0, 2.0), (4.0, -2.0)]],
            Self::SkipLeft => &[
                &[(-0.5, -4.0), (-4.5, 0.0), (-0.5, 4.0)],
                &[(4.5, -4.0), (0.5, 0.0), (4.5, 4.0)],
            ],
            Self::SkipRight => &[
                &[(0.5, -4.0), (4.5, 0.0), (0.5, 4.0)],
                &[(-4.5, -4.0), (-0.5, 0.0), (-4.5, 4.0)],
            ],
            Self::Pause => &[&[(-2.5, -4.5), (-2.5, 4.5)], &[(2.5, -4.5), (2.5, 4.5)]],
            Self::Plus => &[&[(-4.5, 0.0), (4.5, 0.0)], &[(0.0, -4.5), (0.0, 4.5)]],
            Self::Minus => &[&[(-4.5, 0.0), (4.5, 0.0)]],
            Self::Maximise => &[
                &[(0.5, -4.5), (4.5, -4.5), (4.5, -0.5)],
                &[(-4.5, 0.5), (-4.5, 4.5), (-0.5, 4.5)],
            ],
            Self::Restore => &[
                &[(1.2, -5.0), (1.2, -1.2), (5.0, -1.2)],
                &[(-5.0, 1.2), (-1.2, 1.2), (-1.2, 5.0)],
            ],
            Self::Play => {
                let triangle = points(&[(-3.0, -5.0), (5.0, 0.0), (-3.0, 5.0)]);
                painter.add(Shape::convex_polygon(triangle, colour, Stroke::NONE));
                &[]
            }
        };
        for stroke in strokes {
            painter.line(points(stroke), Stroke::new(1.7, colour));
        }
    }
}
