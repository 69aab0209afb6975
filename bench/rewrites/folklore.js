// Advice that the tool does not follow: each entry is the plain code, then the "optimised" code.
export const folklore = {
  "Caching `length`": [
    ({ numbers }) => {
      let total = 0;
      for (let i = 0; i < numbers.length; i++) total += numbers[i];
      return total;
    },
    ({ numbers }) => {
      let total = 0;
      for (let i = 0, { length } = numbers; i < length; i++) total += numbers[i];
      return total;
    },
  ],
  "A shift for a multiplication": [
    ({ numbers }) => numbers.reduce((total, n) => total + n * 8, 0),
    ({ numbers }) => numbers.reduce((total, n) => total + (n << 3), 0),
  ],
  "`try` outside the loop": [
    ({ emails }) => {
      let total = 0;
      for (const email of emails) {
        try {
          total += email.length;
        } catch {
          return -1;
        }
      }
      return total;
    },
    ({ emails }) => {
      let total = 0;
      try {
        for (const email of emails) total += email.length;
      } catch {
        return -1;
      }
      return total;
    },
  ],
  // Reading a character makes V8 flatten the pieces that `+=` has only linked.
  "`join` for `+=`": [
    ({ emails }) => {
      let text = "";
      for (const email of emails) text += email;
      return text.charCodeAt(text.length >> 1);
    },
    ({ emails }) => {
      const parts = [];
      for (const email of emails) parts.push(email);
      const text = parts.join("");
      return text.charCodeAt(text.length >> 1);
    },
  ],
  "`new Set(list)` for a loop of `add`": [
    ({ emails }) => {
      const set = new Set();
      for (const email of emails) set.add(email);
      return set;
    },
    ({ emails }) => new Set(emails),
  ],
  "Hoisting a regex literal": [
    ({ emails }) => emails.filter((email) => /\d@example/.test(email)),
    ({ emails }) => {
      const pattern = /\d@example/;
      return emails.filter((email) => pattern.test(email));
    },
  ],
  "A Collator for a bare `localeCompare`": [
    ({ emails }) => emails.toSorted((a, b) => a.localeCompare(b)),
    ({ emails }) => emails.toSorted(new Intl.Collator().compare),
  ],
};
