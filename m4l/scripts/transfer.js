// Numbered parts with acknowledgement and resend, as docs/reference/osc.md describes.
var transfer = (function () {
    var WINDOW = 32;
    var ACK_EVERY = 16;

    function sender(records) {
        var firstMissing = 0, sent = 0, held = {};

        function parts(from) {
            var due = [];
            for (var index = from; index < sent; index += 1) {
                if (!held[index]) {
                    due.push([index, records.length].concat(records[index]));
                }
            }
            return due;
        }

        return {
            acknowledge: function (values) {
                firstMissing = Math.max(firstMissing, Math.min(values[0], sent));
                values.slice(1).forEach(function (index) { held[index] = true; });
            },
            fresh: function () {
                var from = sent;
                sent = Math.min(firstMissing + WINDOW, records.length);
                return parts(from);
            },
            overdue: function () { return parts(firstMissing); }
        };
    }

    function receiver(total) {
        var records = [], count = 0, firstMissing = 0;

        return {
            // Returns an acknowledgement when one is due.
            add: function (index, record) {
                var repeated = records[index] !== undefined;
                if (!repeated) {
                    records[index] = record;
                    count += 1;
                }
                while (records[firstMissing] !== undefined) {
                    firstMissing += 1;
                }
                if (!repeated && firstMissing < total && count % ACK_EVERY !== 0) {
                    return null;
                }
                var values = [firstMissing];
                for (var k = firstMissing; k < firstMissing + WINDOW; k += 1) {
                    if (records[k] !== undefined) {
                        values.push(k);
                    }
                }
                return values;
            },
            records: function () { return firstMissing >= total ? records : null; }
        };
    }

    return { sender: sender, receiver: receiver };
}());
