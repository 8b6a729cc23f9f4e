// Asks the server, or in a hand-out looks the answer up.

import { boot } from "./boot.js";

const SLOW_MILLISECONDS = 400;
const NO_SERVER = "The server does not answer. Start `tercet explore` again: nothing here is lost.";

/**
 * Keeps one question in flight. Of those asked meanwhile only the last is sent, so fast typing
 * never builds a queue.
 * @template T
 */
export class Channel {
  #asked = "";
  #isWaiting = false;
  #owner;
  #receive;

  /**
   * @param {HTMLElement} owner It is marked busy until the last question has its answer.
   * @param {(answer: Answer<T>, question: Question) => void} receive
   */
  constructor(owner, receive) {
    this.#owner = owner;
    this.#receive = receive;
  }

  /** @param {Question} question */
  async ask(question) {
    this.#asked = JSON.stringify(question);
    if (this.#isWaiting) return;
    this.#isWaiting = true;
    this.#owner.ariaBusy = "true";
    const timer = setTimeout(() => this.#owner.classList.add("slow"), SLOW_MILLISECONDS);
    try {
      for (let sent = ""; sent !== this.#asked;) {
        sent = this.#asked;
        const answer = boot.answers ? lookUp(boot.answers, JSON.parse(sent)) : await post(sent);
        this.#receive(answer, JSON.parse(sent));
      }
    } finally {
      clearTimeout(timer);
      this.#owner.classList.remove("slow");
      this.#isWaiting = false;
      this.#owner.ariaBusy = "false";
    }
  }
}

/** @param {string} body */
async function post(body) {
  try {
    const headers = { "Content-Type": "application/json" };
    const response = await fetch("ask", { method: "POST", headers, body });
    return response.ok ? await response.json() : { error: await response.text() };
  } catch {
    return { error: NO_SERVER };
  }
}

/**
 * @param {Record<string, string>} answers
 * @param {Question} question
 */
function lookUp(answers, { view, settings }) {
  const answer = answers[[view, settings.form, settings.order].filter(Boolean).join(" ")];
  return answer ? JSON.parse(answer) : { error: "This hand-out does not hold that view." };
}
