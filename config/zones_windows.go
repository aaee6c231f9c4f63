package config

import _ "time/tzdata" // Windows has no zone files for CRON_TZ to name
