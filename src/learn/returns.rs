//! Notices when learning an action costs more than evaluating it would, and gives it a rest.
//!
//! That happens when an action reads a large value whole and then branches: each alternative is learned apart, and
//! none comes again.

/// Uses over which an action is judged, and the lessons for each that it may have.
const TRIAL: u64 = 128;
const LESSONS_PER_USE: u64 = 6;
/// A rest is this many trials long at first, and doubles each time in a row.
const FIRST_REST: u64 = 8;
const MOST_DOUBLINGS: u32 = 6;

#[derive(Clone, Copy, Default)]
pub(super) struct Returns {
    uses: u64,
    lessons: u64,
    rests_in_a_row: u32,
    rest_left: u64,
}

impl Returns {
    /// Counts a use if it is.
    #[inline(always)]
    pub fn is_resting(&mut self) -> bool {
        let is_resting = self.rest_left > 0;
        self.rest_left -= u64::from(is_resting);
        is_resting
    }

    #[inline(always)]
    pub fn count_use(&mut self, lessons: u64) {
        self.uses += 1;
        self.lessons += lessons;
        if self.uses == TRIAL {
            *self = match self.lessons > TRIAL * LESSONS_PER_USE {
                true => Self {
                    rests_in_a_row: self.rests_in_a_row + 1,
                    rest_left: (FIRST_REST * TRIAL) << self.rests_in_a_row.min(MOST_DOUBLINGS),
                    ..Self::default()
                },
                false => Self::default(),
            };
        }
    }
}

#[test]
fn an_action_that_keeps_missing_rests_longer_each_time() {
    let mut returns = Returns::default();
    let mut rest_after = |lessons| {
        (0..TRIAL).for_each(|_| returns.count_use(lessons));
        (0..).take_while(|_| returns.is_resting()).count() as u64 / TRIAL
    };
    assert_eq!([1, 100, 100, 1, 100].map(&mut rest_after), [0, 8, 16, 0, 8]);
}
