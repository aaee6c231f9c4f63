package notify

// AllowNotifications tells a user of macOS how to see notifications. Until that
// is done, osascript shows nothing and still succeeds.
const AllowNotifications = "macOS shows pwcompanion's notifications only if Script Editor may notify: " +
	"open Script Editor, run `display notification \"test\"` there, " +
	"and allow it in System Settings > Notifications > Script Editor."
