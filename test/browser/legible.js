// Lists what is hard to read in the page: text below the contrast of WCAG 2 level AA (1.4.3), a field
// whose border is (1.4.11), a word that is split over two lines, and anything too wide for the window.
(() => {
  const faults = new Set();
  const canvas = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });

  // painted lets the browser blend colours, given with their opacities from the bottom up.
  function painted(layers) {
    for (const [colour, opacity] of [["#fff", 1], ...layers]) {
      Object.assign(canvas, { fillStyle: colour, globalAlpha: opacity }).fillRect(0, 0, 1, 1);
    }
    return [...canvas.getImageData(0, 0, 1, 1).data].slice(0, 3);
  }

  function luminance(channels) {
    const [r, g, b] = channels.map((c) => c / 255).map((c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4));
    return 0.2126 * r + 0.7152 * g + 0.0722 * b;
  }

  function checkContrast(element, colour, least, what) {
    const styles = [];
    for (let e = element; e; e = e.parentElement) {
      styles.unshift(getComputedStyle(e));
    }
    let opacity = 1;
    const backgrounds = styles.map((style) => [style.backgroundColor, (opacity *= style.opacity)]);
    const [a, b] = [painted(backgrounds), painted([...backgrounds, [colour, opacity]])].map((channels) => luminance(channels) + 0.05);
    const ratio = Math.max(a / b, b / a);
    if (ratio < least) {
      faults.add(`${what} has a contrast of ${ratio.toFixed(2)}`);
    }
  }

  // A line may end after a hyphen or a slash.
  function checkWords(text) {
    const range = new Range();
    for (const { 0: word, index } of text.data.matchAll(/[^\s/-]+/g)) {
      range.setStart(text, index);
      range.setEnd(text, index + word.length);
      if (new Set([...range.getClientRects()].map((box) => Math.round(box.top))).size > 1) {
        faults.add(`the word "${word}" breaks`);
      }
    }
  }

  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let text = texts.nextNode(); text; text = texts.nextNode()) {
    const element = text.parentElement;
    // The standard exempts a control that is switched off.
    if (text.data.trim() && element.checkVisibility() && !element.closest('.unseen, [aria-disabled="true"]')) {
      checkContrast(element, getComputedStyle(element).color, 4.5, `"${text.data.trim().slice(0, 40)}"`);
      checkWords(text);
    }
  }
  for (const field of document.querySelectorAll('input[type="search"], select')) {
    checkContrast(field.parentElement, getComputedStyle(field).borderColor, 3, `the border of #${field.id}`);
    checkContrast(field, getComputedStyle(field, field.placeholder ? "::placeholder" : null).color, 4.5, `the text of #${field.id}`);
  }
  for (const box of document.querySelectorAll("html, dialog[open], #monitor-log, td")) {
    if (box.clientWidth > 0 && box.scrollWidth > box.clientWidth + 1) {
      faults.add(`"${box.innerText.slice(0, 40)}" is wider than its ${box.localName}`);
    }
  }
  return [...faults];
})();
