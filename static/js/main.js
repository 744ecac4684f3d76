// Scripts only add to the pages: every form works without them.
import "./forms.js";
import "./timers.js";
import "./entry.js";
import "./save_bar.js";
import "./outbox_banner.js";
import "./balance.js";
import "./offline.js";
import "./progress.js";
